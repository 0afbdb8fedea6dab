package housedir

import (
	"errors"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// rowSource visits the rows of a named CSV file, and returns the errors that visit leaves on them.
type rowSource func(name string, columns []sheet.Column, visit func(*sheet.Row)) error

func (d Dir) readCatalogue(calendars spec.Calendars) (spec.Catalogue, error) {
	return rowSource(d.eachRow).readCatalogue(calendars)
}

func (eachRow rowSource) readCatalogue(calendars spec.Calendars) (catalogue spec.Catalogue, err error) {
	catalogue.Conventions, catalogue.DayCounts = map[spec.Pair]spec.Convention{}, map[spec.Currency]int{}
	own := conventions{&catalogue, map[string]string{}}
	if catalogue.Listings, err = eachRow.readListings(calendars, own); err != nil {
		return catalogue, err
	}
	err = eachRow.readDeliverables(&catalogue, calendars, own)
	return catalogue, err
}

var listingColumns = append([]sheet.Column{
	sheet.Required("currency"), sheet.Required("centres", "centers"), sheet.Required("rate_option"), sheet.Optional("other_names"),
	sheet.Required("published_at"), sheet.Required("zone"), sheet.Optional("publication_lag"),
	sheet.Required("postponement_days"), sheet.Required("emerging"), sheet.Optional("ndo_years"), sheet.Optional("day_count"),
}, conventionColumns...)

func (eachRow rowSource) readListings(calendars spec.Calendars, own conventions) (listings []spec.Listing, err error) {
	seen := lines{}
	err = eachRow(currenciesFile, listingColumns, func(row *sheet.Row) {
		listing := spec.Listing{
			Currency: row.Currency("currency"), Centres: codes[spec.Centre](row, "centres"),
			RateOption: code[string](row, "rate_option"), OtherNames: row.List("other_names"),
			PublishedAt: sheet.Parse(row, "published_at", parseTimeOfDay), Zone: sheet.Parse(row, "zone", parseZone),
			PublicationLag: count(row, "publication_lag", 10), PostponementDays: count(row, "postponement_days", 365),
			Emerging: row.Bool("emerging"), NDOYears: count(row, "ndo_years", 30),
		}
		if listing.Currency == spec.USD {
			row.Fail("currency", "every non-deliverable is against USD; list only the other currency")
		}
		checkCentres(row, "centres", calendars, listing.Centres...)
		seen.once(row, "currency", string(listing.Currency))
		own.readPair(row, spec.MarketPair(spec.USD, listing.Currency))
		own.readDayCount(row, "day_count", listing.Currency)
		listings = append(listings, listing)
	})
	return listings, err
}

var deliverableColumns = append([]sheet.Column{
	sheet.Required("pair"), sheet.Required("base_centre", "base_center"), sheet.Required("quote_centre", "quote_center"),
	sheet.Optional("base_day_count"), sheet.Optional("quote_day_count"),
}, conventionColumns...)

func (eachRow rowSource) readDeliverables(catalogue *spec.Catalogue, calendars spec.Calendars, own conventions) error {
	// USD settles every non-deliverable, so it is deliverable even with no pair.
	catalogue.Centres = map[spec.Currency]spec.Centre{spec.USD: spec.CentreNewYork}
	settleIn := func(row *sheet.Row, column string, currency spec.Currency) {
		centre := code[spec.Centre](row, column)
		checkCentres(row, column, calendars, centre)
		if other, known := catalogue.Centres[currency]; known && other != centre {
			row.Fail(column, "%s already settles in %s; a currency has one centre", currency, other)
		}
		if row.Err() == nil {
			catalogue.Centres[currency] = centre
		}
	}
	seen := lines{}
	return eachRow(deliverablesFile, deliverableColumns, func(row *sheet.Row) {
		written := row.Pair("pair")
		if written.Base == written.Quote {
			row.Fail("pair", "a pair needs two currencies")
		}
		settleIn(row, "base_centre", written.Base)
		settleIn(row, "quote_centre", written.Quote)
		pair := spec.MarketPair(written.Base, written.Quote)
		seen.once(row, "pair", pair.String())
		own.readPair(row, pair)
		own.readDayCount(row, "base_day_count", written.Base)
		own.readDayCount(row, "quote_day_count", written.Quote)
		catalogue.Pairs = append(catalogue.Pairs, pair)
	})
}

func checkCentres(row *sheet.Row, column string, calendars spec.Calendars, centres ...spec.Centre) {
	if len(centres) == 0 {
		row.Fail(column, "name a business centre such as USNY")
	}
	for _, centre := range centres {
		if calendars(centre).Centre == "" {
			row.Fail(column, "there is no calendar for %s; correct it, or list its holidays in %s", centre, holidaysFile)
		}
	}
}

func count(row *sheet.Row, column string, most int) int {
	number := row.Int(column)
	if number < 0 || number > most {
		row.Fail(column, "write a whole number from 0 to %d", most)
	}
	return number
}

// parseTimeOfDay also takes the forms into which a spreadsheet turns 13:15.
func parseTimeOfDay(text string) (string, error) {
	for _, layout := range []string{"15:04", "15:04:05", "3:04 PM", "3:04:05 PM"} {
		if at, err := time.Parse(layout, strings.ToUpper(text)); err == nil && at.Second() == 0 {
			return at.Format("15:04"), nil
		}
	}
	return "", errors.New("write a time of day such as 13:15")
}

func parseZone(text string) (string, error) {
	if _, err := time.LoadLocation(text); err != nil || text == "Local" {
		return "", errors.New("write an IANA time zone, in its own letter case, such as Asia/Kolkata")
	}
	return text, nil
}
