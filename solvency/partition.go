package solvency

import "github.com/halley/halley/simulate"

// part is the position in a partition of the policies that have both their cohort and their group in common.
type part int32

// partition divides a portfolio into the smallest parts that capital is allocated to. Cohorts and groups are both
// made of whole parts, and are called their owners. Owners are numbered with all cohorts before the groups.
type partition struct {
	count int
	// firstPart holds that of each cohort. Its other parts follow, in the order of its list's groups.
	firstPart []part
	// cohortOf and groupOf hold each part's position in the portfolio and in groupNames.
	cohortOf, groupOf []int
	groupNames        []string
	// grouped says that some policies were read with PortfolioOptions.GroupOf.
	grouped bool
}

func (p Portfolio) partition() (parts partition) {
	groupIndex := map[string]int{}
	for i := range p {
		names := []string{""}
		if list := p[i].list; list != nil && list.groups != nil {
			names = list.groups
			parts.grouped = true
		}
		parts.firstPart = append(parts.firstPart, part(parts.count))
		for _, name := range names {
			if _, known := groupIndex[name]; !known {
				groupIndex[name] = len(parts.groupNames)
				parts.groupNames = append(parts.groupNames, name)
			}
			parts.cohortOf = append(parts.cohortOf, i)
			parts.groupOf = append(parts.groupOf, groupIndex[name])
			parts.count++
		}
	}
	return parts
}

// of returns the part that a holding is in.
func (p *partition) of(h *holding) part {
	if h.listed == nil {
		return p.firstPart[h.cohortIndex]
	}
	return p.firstPart[h.cohortIndex] + part(h.listed.group)
}

// sumByOwner adds up the figures of the parts, into one for each owner.
func (p *partition) sumByOwner(byPart []float64) []float64 {
	cohorts := len(p.firstPart)
	sums := make([]float64, cohorts+len(p.groupNames))
	for i, value := range byPart {
		sums[p.cohortOf[i]] += value
		sums[cohorts+p.groupOf[i]] += value
	}
	return sums
}

// allocation returns the allocation of an SCR in which each owner has some share.
func (p *partition) allocation(scr simulate.Estimate, share func(owner int) simulate.Estimate) Allocation {
	a := Allocation{SCR: scr}
	cohorts := len(p.firstPart)
	for cohort := range cohorts {
		a.Shares = append(a.Shares, share(cohort))
	}
	if p.grouped {
		a.Groups = map[string]simulate.Estimate{}
		for group, name := range p.groupNames {
			a.Groups[name] = share(cohorts + group)
		}
	}
	return a
}
