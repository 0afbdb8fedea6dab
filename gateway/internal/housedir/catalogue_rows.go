package housedir

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// grid is one of the catalogue's two files. Each row's first cell names it.
type grid struct {
	file     string
	headings []string
	rows     [][]string
	// added names the rows that are not in force.
	added []string
}

func listingGrid(c spec.Catalogue) *grid {
	g := &grid{file: currenciesFile, headings: []string{
		"currency", "centres", "rate_option", "other_names", "published_at", "zone",
		"publication_lag", "postponement_days", "emerging", "ndo_years", "spot_lag", "skips_usd_holidays", "month_end", "day_count",
	}}
	for _, l := range c.Listings {
		row := []string{
			string(l.Currency), join(l.Centres, " "), l.RateOption, join(l.OtherNames, " "), l.PublishedAt, l.Zone,
			strconv.Itoa(l.PublicationLag), strconv.Itoa(l.PostponementDays), yesOrNo(l.Emerging), strconv.Itoa(l.NDOYears),
		}
		g.rows = append(g.rows, append(row, conventionCells(c, spec.MarketPair(spec.USD, l.Currency), l.Currency)...))
	}
	return g
}

func deliverableGrid(c spec.Catalogue) *grid {
	g := &grid{file: deliverablesFile, headings: []string{
		"pair", "base_centre", "quote_centre", "spot_lag", "skips_usd_holidays", "month_end", "base_day_count", "quote_day_count",
	}}
	for _, pair := range c.Pairs {
		row := []string{pair.String(), string(c.Centres[pair.Base]), string(c.Centres[pair.Quote])}
		g.rows = append(g.rows, append(row, conventionCells(c, pair, pair.Base, pair.Quote)...))
	}
	return g
}

// conventionCells leaves empty whatever is the market's.
func conventionCells(c spec.Catalogue, pair spec.Pair, counted ...spec.Currency) []string {
	of := func(c spec.Catalogue) []string {
		convention := c.Convention(pair)
		cells := []string{strconv.Itoa(convention.SpotLag), yesOrNo(convention.SkipsUSDHolidays), yesOrNo(convention.MonthEnd)}
		for _, currency := range counted {
			cells = append(cells, strconv.Itoa(c.DayCount(currency)))
		}
		return cells
	}
	cells := of(c)
	for i, markets := range of(spec.Catalogue{}) {
		if cells[i] == markets {
			cells[i] = ""
		}
	}
	return cells
}

func (g *grid) csv() []byte {
	w := sheet.NewWriter(g.headings...)
	for _, row := range g.rows {
		w.Row(row...)
	}
	return w.Bytes()
}

// section starts the key of each cell, as in currencies.INR.ndo_years.
func (g *grid) section() string { return strings.TrimSuffix(g.file, ".csv") }

// grids are a whole catalogue, in the form in which it is edited.
type grids []*grid

func gridsOf(c spec.Catalogue) grids { return grids{listingGrid(c), deliverableGrid(c)} }

func catalogueValues(c spec.Catalogue) Values {
	values := Values{}
	for _, g := range gridsOf(c) {
		for _, row := range g.rows {
			for i := 1; i < len(row); i++ {
				values[g.section()+"."+row[0]+"."+g.headings[i]] = row[i]
			}
		}
	}
	return values
}

func (all grids) named(section string) *grid {
	if at := slices.IndexFunc(all, func(g *grid) bool { return g.section() == section }); at >= 0 {
		return all[at]
	}
	return nil
}

// set writes the cell at a path such as INR.ndo_years. With no column and no text, it empties the row.
func (g *grid) set(path, text string) error {
	name, column, isCell := strings.Cut(path, ".")
	name = strings.ToUpper(name)
	if pair, err := spec.ParsePair(name); err == nil && pair != spec.MarketPair(pair.Base, pair.Quote) {
		return errors.New("the market writes that pair as " + spec.MarketPair(pair.Base, pair.Quote).String())
	} else if err == nil {
		name = pair.String()
	}
	at := slices.IndexFunc(g.rows, func(row []string) bool { return row[0] == name })
	switch cell := slices.Index(g.headings, column); {
	case !isCell && text == "" && at >= 0:
		clear(g.rows[at][1:])
	case !isCell && text == "":
		return errors.New("the house does not list it")
	case cell < 1:
		return errors.New("the key must end in one of " + strings.Join(g.headings[1:], ", "))
	case at < 0:
		row := make([]string, len(g.headings))
		row[0], row[cell] = name, text
		g.rows, g.added = append(g.rows, row), append(g.added, name)
	default:
		g.rows[at][cell] = text
	}
	return nil
}

// catalogue reads the grids as it would the files. A row that has been emptied is gone.
func (all grids) catalogue(calendars spec.Calendars) (spec.Catalogue, error) {
	return rowSource(func(name string, columns []sheet.Column, visit func(*sheet.Row)) error {
		g := all.named(strings.TrimSuffix(name, ".csv"))
		g.rows = slices.DeleteFunc(g.rows, func(row []string) bool { return strings.Join(row[1:], "") == "" })
		table, err := sheet.Read(name, g.csv(), columns...)
		if err == nil {
			err = table.Each(visit)
		}
		if err != nil {
			return errors.New(g.byKey(err.Error()))
		}
		return nil
	}).readCatalogue(calendars)
}

var cellPlace = regexp.MustCompile(`\S+ line (\d+), column (\w+)`)

// byKey rewrites a reader's first error with the cell's key, since there is no file whose line to look at.
func (g *grid) byKey(text string) string {
	const firstLine = 2
	text, _, _ = strings.Cut(text, "\n")
	found := cellPlace.FindStringSubmatch(text)
	if found == nil {
		return text
	}
	line, _ := strconv.Atoi(found[1])
	if line < firstLine || line-firstLine >= len(g.rows) {
		return text
	}
	name := g.rows[line-firstLine][0]
	if text = strings.Replace(text, found[0], g.section()+"."+name+"."+found[2], 1); slices.Contains(g.added, name) {
		return fmt.Sprintf("the house does not list %q, so this would add it, but %s", name, text)
	}
	return text
}
