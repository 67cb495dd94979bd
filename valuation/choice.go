package valuation

import (
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// MortalityOf chooses the mortality of a policy. It may be called from several goroutines.
// It is quickest if it returns the same few tables again and again, as those of
// [TablesByPopulation], [SelectTablesByPopulation] and [CohortTablesByPopulation] do.
type MortalityOf func(Policy) (mortality.Model, error)

// AssumptionsOf chooses the assumptions of a policy, such as by its Product. It may be called
// from several goroutines, and what it returns must not change afterwards. It is quickest if it
// returns the same few pointers again and again, as that of [AssumptionsByProduct] does.
type AssumptionsOf func(Policy) (*Assumptions, error)

// TablesByPopulation gives each policy the model of its Population.
func TablesByPopulation(models map[string]mortality.Model) MortalityOf {
	known, inOrder := listPopulations(models)
	return func(p Policy) (mortality.Model, error) {
		if i := known.index(p.Population); i >= 0 {
			return inOrder[i], nil
		}
		return nil, known.unknown(p.Population)
	}
}

// SelectTablesByPopulation gives each policy the select table of its Population, at its
// age last birthday at issue. As in any table, the rates change on birthdays.
func SelectTablesByPopulation(tables map[string]*mortality.SelectTable) MortalityOf {
	return tablesBy(tables, (*mortality.SelectTable).At, func(issueAge, _ float64) float64 { return issueAge + instant })
}

// CohortTablesByPopulation gives each policy the cohort table of its Population, for its
// nearest year of birth. now is the calendar time: 2023 for the start of that year.
func CohortTablesByPopulation(surfaces map[string]*mortality.Surface, now float64) MortalityOf {
	choose := tablesBy(surfaces, (*mortality.Surface).Cohort, func(issueAge, elapsed float64) float64 {
		return now - issueAge - elapsed + 0.5
	})
	return func(p Policy) (mortality.Model, error) {
		if !(now >= 0 && now < 10_000) {
			return nil, check.Invalid("now", "is %v, must be a calendar year", now)
		}
		return choose(p)
	}
}

// populations holds the sorted names of those that have mortality.
type populations []string

// listPopulations returns the keys of a map, and its values in their order.
func listPopulations[T any](byPopulation map[string]T) (names populations, values []T) {
	names = slices.Sorted(maps.Keys(byPopulation))
	for _, name := range names {
		values = append(values, byPopulation[name])
	}
	return names, values
}

// index returns the position of a population, or -1. Most books have a few, which a map takes far longer to find.
func (p populations) index(name string) int {
	const few = 8
	if len(p) <= few {
		return slices.Index(p, name)
	}
	if i, found := slices.BinarySearch(p, name); found {
		return i
	}
	return -1
}

func (p populations) unknown(name string) error {
	return check.Invalid("Policy.Population", "is %q, which has no mortality; there are tables for %q", name, []string(p))
}

// tablesBy chooses a table by a policy's population and the whole part of some number,
// and makes each table once.
func tablesBy[S any](
	sources map[string]S, table func(S, int) (*mortality.Table, error), number func(issueAge, elapsed float64) float64,
) MortalityOf {
	known, inOrder := listPopulations(sources)
	all := make([]tablesOf[S], len(inOrder))
	for i, source := range inOrder {
		all[i].source, all[i].made = source, map[int]*numberedTable{}
	}
	return func(p Policy) (_ mortality.Model, err error) {
		i := known.index(p.Population)
		if i < 0 {
			return nil, known.unknown(p.Population)
		}
		age, _, isStandard := ageAndTerm(p.Contract)
		if !isStandard || !check.IsNonNegative(age) {
			if age, err = Age(p.Contract); err != nil {
				return nil, err
			}
		}
		key := number(age, p.Elapsed-p.IssuedIn)
		if !(math.Abs(key) < 1e6) {
			key = math.Copysign(1e6, key)
		}
		return all[i].get(int(math.Floor(key)), table)
	}
}

// tablesOf holds the tables that have been made from one source, by their number.
type tablesOf[S any] struct {
	source S
	// recent is read without the lock. A table's place in it is the last byte of its number.
	recent [256]atomic.Pointer[numberedTable]
	lock   sync.Mutex
	made   map[int]*numberedTable
}

type numberedTable struct {
	number int
	table  *mortality.Table
}

func (t *tablesOf[S]) get(number int, build func(S, int) (*mortality.Table, error)) (mortality.Model, error) {
	place := &t.recent[number&255]
	if known := place.Load(); known != nil && known.number == number {
		return known.table, nil
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.made[number] == nil {
		table, err := build(t.source, number)
		if err != nil {
			return nil, err
		}
		t.made[number] = &numberedTable{number, table}
	}
	place.Store(t.made[number])
	return t.made[number].table, nil
}

// Scale returns the choice with every death probability times a factor, as [mortality.Scale] has it:
// the mean of a belief from an experience study, for one. It scales each table once.
func (of MortalityOf) Scale(factor float64) MortalityOf {
	const most = 4096 // a choice may make a new table for each policy
	var scaled sync.Map
	var count atomic.Int32
	return func(p Policy) (mortality.Model, error) {
		if err := check.First(check.Present("MortalityOf", of), check.NonNegative("factor", factor)); err != nil {
			return nil, err
		}
		model, err := of(p)
		if err != nil {
			return nil, err
		}
		table, isTable := model.(*mortality.Table)
		if known, found := scaled.Load(table); found {
			return known.(mortality.Model), nil
		}
		model = mortality.Scale(model, factor)
		if isTable && count.Load() < most {
			count.Add(1)
			scaled.Store(table, model)
		}
		return model, nil
	}
}

// AssumptionsByProduct gives each policy the assumptions of its Product. A product without any
// is an error, so a misspelt one cannot pass for a policy that never lapses.
func AssumptionsByProduct(assumptions map[string]Assumptions) AssumptionsOf {
	byProduct := map[string]*Assumptions{}
	for product, own := range assumptions {
		byProduct[product] = &own
	}
	return func(p Policy) (*Assumptions, error) {
		if own := byProduct[p.Product]; own != nil {
			return own, nil
		}
		problem := "is %q, which has no assumptions; there are some for %q"
		if p.Product == "" {
			problem += "; for a file's products, set policyfile.Options.ModelPoints"
		}
		return nil, check.Invalid("Policy.Product", problem, p.Product, slices.Sorted(maps.Keys(byProduct)))
	}
}
