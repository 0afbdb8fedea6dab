package housedir

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Amendment is the settings in force with some values over them. It is read and checked by the code that reads the files.
type Amendment struct {
	settings Settings
	touched  map[string]bool
	haircuts haircuts
	// catalogue is nil if it stays as it is. The contracts before unchecked are known to be in it.
	catalogue *spec.Catalogue
	unchecked spec.ContractID
}

// Amend reads values over a view's settings. It may read every contract, so it is not for the writer.
func Amend(view *book.State, values Values) (*Amendment, error) {
	a := &Amendment{settings: settingsIn(view), touched: map[string]bool{}, haircuts: haircuts{}}
	rows := gridsOf(view.Rules().Catalogue)
	setters := map[string]func(path, text string) error{securitiesSection: a.haircuts.set}
	for _, g := range rows {
		setters[g.section()] = g.set
	}
	for _, section := range a.settings.amendable() {
		setters[section.name] = section.set
	}
	relists := false
	for _, key := range slices.Sorted(maps.Keys(values)) {
		name, path, _ := strings.Cut(key, ".")
		if setters[name] == nil {
			return nil, spec.Invalid.Because("%.80q is no setting that can be announced; a key is like margin.tail, and starts with one of %s",
				key, strings.Join(slices.Sorted(maps.Keys(setters)), ", "))
		}
		if err := setters[name](path, strings.TrimSpace(values[key])); err != nil {
			return nil, spec.Invalid.Because("%.80s: %s", key, textOf(err))
		}
		a.touched[name], relists = true, relists || rows.named(name) != nil
	}
	if !relists {
		return a, nil
	}
	catalogue, err := rows.catalogue(view.Calendar)
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	a.catalogue = &catalogue
	if dropsAny(view.Rules().Catalogue, catalogue) {
		err = a.checkContracts(view)
	}
	if last, found := book.Contracts.Floor(view, "\xff"); found {
		a.unchecked = last.ID
	}
	return a, err
}

func dropsAny(was, now spec.Catalogue) bool {
	return slices.ContainsFunc(was.Pairs, func(pair spec.Pair) bool { return !slices.Contains(now.Pairs, pair) }) ||
		slices.ContainsFunc(was.Listings, func(l spec.Listing) bool {
			_, listed := now.Listing(spec.MarketPair(spec.USD, l.Currency))
			return !listed
		})
}

func (a *Amendment) checkContracts(s *book.State) error {
	// The text names no contract, since every member may come to read it.
	if contract := firstUnlisted(s, *a.catalogue, a.unchecked); contract != nil {
		return spec.Conflict.Because("%s cannot be dropped while contracts are open in it", contract.Terms.Pair)
	}
	return nil
}

// Apply puts the amendment in force, on a state that has had only registrations since its view. After an error the command must be undone.
func (a *Amendment) Apply(tx *book.Tx) error {
	if a.catalogue != nil {
		tx.Allow(book.Contracts.Len(tx.State)) // It reads only those that came meanwhile, and must not fail for their number.
		if err := a.checkContracts(tx.State); err != nil {
			return err
		}
		rules := *tx.Rules()
		rules.Catalogue = *a.catalogue
		tx.SetRules(rules)
	}
	window, adopting := windowOf(tx.State), &adoption{Tx: tx, announced: true, catalogue: tx.Rules().Catalogue}
	for _, section := range a.settings.amendable() {
		// The market keeps as much history as margin needs.
		if !a.touched[section.name] && section.section != &a.settings.Market {
			continue
		}
		if err := section.adopt(adopting); err != nil {
			return spec.Invalid.Because("%s", inSection(section.name, textOf(err)))
		}
	}
	// Every contract would then have no margin at all.
	if rows, needed := market.History.Len(tx.State), windowOf(tx.State); 0 < rows && rows < needed && window < needed {
		return spec.Conflict.Because("margin.scenarios and margin.holding_days would need %d days of history, and the house has %d; import more first", needed, rows)
	}
	return a.haircuts.apply(tx)
}

func windowOf(s *book.State) int {
	return margin.SettingsOf(s).Scenarios + margin.SettingsOf(s).HoldingDays
}

// inSection puts a section's name on its error, which mostly starts with a key.
func inSection(name, text string) string {
	if strings.HasPrefix(text, "the ") {
		return fmt.Sprintf("under [%s], %s", name, text)
	}
	return name + "." + text
}
