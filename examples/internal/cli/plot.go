package cli

import (
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Plots saves charts in a folder, and keeps the first error.
type Plots struct {
	Folder string
	Err    error
}

// Save returns a function that saves a chart as name.png, unless it is given an error.
func (p *Plots) Save(name string) func(*plot.Plot, error) {
	return func(chart *plot.Plot, err error) {
		if err == nil {
			err = os.MkdirAll(p.Folder, 0o755)
		}
		if err == nil {
			err = chart.Save(18*vg.Centimeter, 11*vg.Centimeter, filepath.Join(p.Folder, name+".png"))
		}
		if p.Err == nil {
			p.Err = err
		}
	}
}
