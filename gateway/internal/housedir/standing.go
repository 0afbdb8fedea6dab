package housedir

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/holidays"
)

// Standing is what the files that are read at every start say.
type Standing struct {
	Settings Settings
	// Rules has the house's identity and catalogue only; the sections add the rest.
	Rules book.Rules
	// Calendars are the built-in ones with the house's holidays over them.
	Calendars []spec.Calendar
}

// Standing reads the settings, the currencies and the holidays.
func (d Dir) Standing() (s Standing, err error) {
	if s.Settings, err = d.readSettings(); err != nil {
		return Standing{}, err
	}
	overlay, err := d.read(holidaysFile)
	if err != nil {
		return Standing{}, err
	}
	if s.Calendars, err = holidays.Overlay(holidays.Builtin(), d.path(holidaysFile), overlay); err != nil {
		return Standing{}, err
	}
	catalogue, err := d.readCatalogue(spec.CalendarsOf(s.Calendars))
	if err != nil {
		return Standing{}, err
	}
	house := s.Settings.House
	s.Rules = book.Rules{House: spec.House{Code: house.Code.name, LEI: house.LEI.code}, Sandbox: house.Sandbox, Catalogue: catalogue}
	// A trial on an empty house finds a wrong setting before any store is claimed.
	return s, s.Adopt(book.Begin(book.NewState(), time.Time{}, nil))
}
