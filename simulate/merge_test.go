package simulate_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

func skewed(opts simulate.Options) *simulate.Sample {
	draw := func(r *simulate.Rand) (float64, error) { return 1e6 + r.Poisson(20)*r.Exponential(), nil }
	return testenv.Must(simulate.Run(context.Background(), opts, draw))
}

func ExampleMerge() {
	run := func(first, count int) []byte { // on any machine
		opts := simulate.Options{Seed: 7, First: first, Scenarios: count}
		normal := func(r *simulate.Rand) (float64, error) { return r.Normal(), nil }
		sample, _ := simulate.Run(context.Background(), opts, normal)
		saved, _ := json.Marshal(sample)
		return saved
	}
	var a, b simulate.Sample
	_ = json.Unmarshal(run(0, 600), &a)
	_ = json.Unmarshal(run(600, 400), &b)
	merged, _ := simulate.Merge(&a, &b)
	saved, _ := json.Marshal(merged)
	fmt.Println(bytes.Equal(saved, run(0, 1000)))
	// Output: true
}

func TestRangesFromTwoProcessesMergeExactly(t *testing.T) {
	var opts simulate.Options
	if task := os.Getenv("HALLEY_TEST_RANGE"); task != "" { // this is one of the two
		testenv.Must(fmt.Sscan(task, &opts.Seed, &opts.First, &opts.Scenarios, &opts.Tail))
		require.NoError(t, os.WriteFile(os.Getenv("HALLEY_TEST_OUTPUT"), testenv.Must(json.Marshal(skewed(opts))), 0o600))
		return
	}
	if runtime.GOOS == "js" {
		t.Skip("cannot start a process")
	}
	elsewhere := func(seed uint64, first, count, tail int) (sample *simulate.Sample) {
		path, cmd := filepath.Join(t.TempDir(), "part.json"), exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), fmt.Sprint("HALLEY_TEST_RANGE=", seed, first, count, tail), "HALLEY_TEST_OUTPUT="+path)
		require.NoError(t, cmd.Run())
		require.NoError(t, json.Unmarshal(testenv.Must(os.ReadFile(path)), &sample))
		return sample
	}
	const seed = 1<<63 + 1
	for _, tail := range []int{0, 500} {
		early, late := elsewhere(seed, 0, 20_001, tail), elsewhere(seed, 20_001, 30_000, tail)
		whole := skewed(simulate.Options{Seed: seed, Scenarios: 50_001, Tail: tail})
		assert.True(t, assert.ObjectsAreEqual(whole, testenv.Must(simulate.Merge(late, early))))
		overlapping := skewed(simulate.Options{Seed: seed, Scenarios: 20_002, Tail: tail})
		testenv.Refused(t, testenv.Err(simulate.Merge(late, overlapping)), halley.ErrInvalid, "overlap")
		testenv.Refused(t, testenv.Err(simulate.Merge(late, skewed(simulate.Options{Tail: tail}))), halley.ErrInvalid, "seed")
		otherTail := skewed(simulate.Options{Seed: seed, Tail: 9})
		testenv.Refused(t, testenv.Err(simulate.Merge(late, otherTail)), halley.ErrInvalid, "Options.Tail")
		damaged := strings.Replace(string(testenv.Must(json.Marshal(early))), `"Count":`, `"Count":1`, 1)
		testenv.Refused(t, json.Unmarshal([]byte(damaged), early), halley.ErrFormat, "damaged")
	}
}

func TestTailsGiveTheFiguresOfTheWholeSample(t *testing.T) {
	done := 0
	opts := simulate.Options{Scenarios: 1_100_000, First: 5}
	whole := skewed(opts)
	opts.Tail, opts.Progress = 11_000, func(n, _ int) { done = n }
	tails := skewed(opts)
	assert.Equal(t, 1_100_000, done)
	for _, moment := range []func(*simulate.Sample) simulate.Estimate{
		(*simulate.Sample).Mean, (*simulate.Sample).SD, (*simulate.Sample).Skewness,
	} {
		want, got := moment(whole), moment(tails)
		assert.InEpsilonSlice(t, []float64{want.Value, want.StdErr}, []float64{got.Value, got.StdErr}, 1e-9)
	}
	for _, level := range []float64{0.005, 0.995} {
		q := testenv.Must(whole.Quantile(level))
		assert.Equal(t, q, testenv.Must(tails.Quantile(level)))
		assert.Equal(t, whole.CDF(q.Value), tails.CDF(q.Value))
	}
	assert.Equal(t, testenv.Must(whole.UpperTailMean(0.995)), testenv.Must(tails.UpperTailMean(0.995)))
	assert.Nil(t, tails.Values())
	testenv.Refused(t, testenv.Err(tails.Quantile(0.9)), halley.ErrOutOfRange, "Options.Tail")
	testenv.Refused(t, testenv.Err(tails.ShareAbove(1e6+20)), halley.ErrOutOfRange, "Options.Tail")
}
