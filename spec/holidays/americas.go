package holidays

import (
	"time"

	"github.com/novate-fx/novate/spec"
)

// newYork follows the Federal Reserve, which does not move a Saturday holiday to Friday.
func newYork() closures {
	c := closures{}
	c.add("New Year's Day", every(time.January, 1))
	c.add("Martin Luther King Day", nth(3, time.Monday, time.January))
	c.add("Washington's Birthday", nth(3, time.Monday, time.February))
	c.add("Memorial Day", nth(-1, time.Monday, time.May))
	c.add("Juneteenth", every(time.June, 19).since(2021))
	c.add("Independence Day", every(time.July, 4))
	c.add("Labor Day", nth(1, time.Monday, time.September))
	c.add("Columbus Day", nth(2, time.Monday, time.October))
	c.add("Veterans Day", every(time.November, 11))
	c.add("Thanksgiving Day", nth(4, time.Thursday, time.November))
	c.add("Christmas Day", every(time.December, 25))
	c.makeUp(c.all().on(time.Sunday))
	return c
}

// brazil has the national banking holidays, which PTAX follows, and not São Paulo's own.
func brazil() closures {
	c := closingSpot()
	c.add("Carnival", easter(-48), easter(-47))
	c.add("Tiradentes Day", every(time.April, 21))
	c.add("Labour Day", every(time.May, 1))
	c.add("Corpus Christi", easter(corpusChristi))
	c.add("Independence Day", every(time.September, 7))
	c.add("Our Lady of Aparecida", every(time.October, 12))
	c.add("All Souls' Day", every(time.November, 2))
	c.add("Republic Day", every(time.November, 15))
	c.add("Black Consciousness Day", every(time.November, 20).since(2024))
	return c
}

func santiago() closures {
	toMonday := shifts{time.Tuesday: -1, time.Wednesday: -2, time.Thursday: -3, time.Friday: 3}
	c := closingSpot()
	c.add("Day after New Year", every(time.January, 2).on(time.Monday).since(2017))
	c.add("Labour Day", every(time.May, 1))
	c.add("Navy Day", every(time.May, 21))
	c.add("Corpus Christi", easter(corpusChristi).shifted(toMonday).until(2006))
	c.add("Indigenous Peoples' Day", yearly(chileanSolstice).since(2021).but("2021-06-21"))
	c.add("St Peter and St Paul", every(time.June, 29).shifted(toMonday))
	c.add("Our Lady of Mount Carmel", every(time.July, 16).since(2007))
	c.add("Assumption", every(time.August, 15))
	c.add("National Unity Day", nth(1, time.Monday, time.September).until(2001))
	c.add("Independence Day", every(time.September, 18))
	c.add("Army Day", every(time.September, 19))
	c.add("National holiday", every(time.September, 17).on(time.Monday).since(2007), every(time.September, 17).on(time.Friday).since(2017),
		every(time.September, 20).on(time.Friday).since(2007), dated("2004-09-17 2010-09-17 2010-09-20 2022-09-16"))
	c.add("Meeting of Two Worlds", every(time.October, 12).shifted(toMonday))
	c.add("Reformation Day", every(time.October, 31).shifted(shifts{time.Tuesday: -4, time.Wednesday: 2}).since(2008))
	c.add("All Saints' Day", every(time.November, 1))
	c.add("Immaculate Conception", every(time.December, 8))
	c.add("Bank holiday", every(time.December, 31))
	c.add("Census", dated("2002-04-24 2017-04-19"))
	return c
}

// chileanSolstice steps by mean years from the June solstice of 2000. That is
// good to minutes, and no solstice in the rule years is so near Chile's midnight.
func chileanSolstice(year int) spec.Date {
	const solsticeYear = 365*24*time.Hour + 5*time.Hour + 47*time.Minute + 57*time.Second
	inChile := time.Date(2000, time.June, 20, 21, 40, 0, 0, time.UTC)
	return spec.DateOf(inChile.Add(time.Duration(year-2000) * solsticeYear))
}

func bogota() closures {
	nextMonday := func(d spec.Date) int { return int(time.Monday+7-d.Weekday()) % 7 }
	c := closingSpot()
	c.add("Epiphany", every(time.January, 6).moved(nextMonday))
	c.add("St Joseph's Day", every(time.March, 19).moved(nextMonday))
	c.add("Maundy Thursday", easter(maundyThursday))
	c.add("Labour Day", every(time.May, 1))
	c.add("Ascension Day", easter(ascension).moved(nextMonday))
	c.add("Corpus Christi", easter(corpusChristi).moved(nextMonday))
	c.add("Sacred Heart", easter(sacredHeart).moved(nextMonday))
	c.add("St Peter and St Paul", every(time.June, 29).moved(nextMonday))
	c.add("Our Lady of Chiquinquirá", every(time.July, 9).since(2026).moved(nextMonday))
	c.add("Independence Day", every(time.July, 20))
	c.add("Battle of Boyacá", every(time.August, 7))
	c.add("Assumption", every(time.August, 15).moved(nextMonday))
	c.add("Columbus Day", every(time.October, 12).moved(nextMonday))
	c.add("All Saints' Day", every(time.November, 1).moved(nextMonday))
	c.add("Independence of Cartagena", every(time.November, 11).moved(nextMonday))
	c.add("Immaculate Conception", every(time.December, 8))
	return c
}

func lima() closures {
	c := closingSpot()
	c.add("Maundy Thursday", easter(maundyThursday))
	c.add("Labour Day", every(time.May, 1))
	c.add("Flag Day", every(time.June, 7).since(2024))
	c.add("St Peter and St Paul", every(time.June, 29))
	c.add("Air Force Day", every(time.July, 23).since(2023))
	c.add("Independence Day", every(time.July, 28).span(0, 1))
	c.add("Battle of Junín", every(time.August, 6).since(2022))
	c.add("St Rose of Lima", every(time.August, 30))
	c.add("Battle of Angamos", every(time.October, 8))
	c.add("All Saints' Day", every(time.November, 1))
	c.add("Immaculate Conception", every(time.December, 8))
	c.add("Battle of Ayacucho", every(time.December, 9).since(2022))
	return c
}
