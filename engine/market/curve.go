package market

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/novate-fx/novate/spec"
)

const (
	daysInYear = 365.0
	// swapYear is the day count of a USD overnight index swap.
	swapYear = 360.0
	// steepestZero bounds a zero rate. Beyond it a quote is in the wrong units.
	steepestZero = 2.0
)

// line is straight between its points and flat beyond them.
type line struct{ years, levels []float64 }

func (l *line) add(years, level float64) {
	l.years, l.levels = append(l.years, years), append(l.levels, level)
}

func (l *line) at(years float64) float64 {
	next, _ := slices.BinarySearch(l.years, years)
	if next == 0 || next == len(l.years) {
		return l.levels[max(next-1, 0)]
	}
	weight := (years - l.years[next-1]) / (l.years[next] - l.years[next-1])
	return l.levels[next-1] + weight*(l.levels[next]-l.levels[next-1])
}

// yearsBetween is zero for a date that has passed.
func yearsBetween(asOf, date spec.Date) float64 { return float64(max(date-asOf, 0)) / daysInYear }

// Curve is one currency's worth in USD, now and later.
type Curve struct {
	asOf spec.Date
	// spot and today are the USD value of one unit exchanged on those dates.
	spot, today float64
	// zeros are continuously compounded.
	zeros line
}

// Spot returns the USD value of one unit at the spot rate.
func (c *Curve) Spot() float64 { return c.spot }

// Discount returns what one unit paid on the date is worth now, in the same currency.
func (c *Curve) Discount(date spec.Date) float64 {
	years := yearsBetween(c.asOf, date)
	return math.Exp(-c.zeros.at(years) * years)
}

// PresentValue returns what one unit paid on the date is worth now, in USD.
func (c *Curve) PresentValue(date spec.Date) float64 { return c.today * c.Discount(date) }

// bootstrap finds the USD curve on which every swap is worth nothing.
func bootstrap(asOf spec.Date, swaps map[Tenor]float64) (*Curve, error) {
	if err := checkTenors(swaps, termTenors); err != nil {
		return nil, err
	}
	curve := &Curve{asOf: asOf, spot: 1, today: 1}
	for tenor, rate := range byTenor(swaps) {
		if !curve.fitSwap(tenor.from(asOf), rate) {
			return nil, fmt.Errorf("the %s rate is %.6g%%; it must be from -10%% to 50%% and in line with the shorter rates", tenor, 100*rate)
		}
	}
	return curve, nil
}

// fitSwap adds the zero rate at a swap's end. Coupons after the last pillar
// are discounted at rates that depend on the answer, so it iterates.
func (c *Curve) fitSwap(end spec.Date, rate float64) (fitted bool) {
	const lowest, highest, mostRounds, tolerance = -0.1, 0.5, 200, 1e-14
	if rate < lowest || rate > highest {
		return false
	}
	years := yearsBetween(c.asOf, end)
	c.zeros.add(years, rate)
	zero := &c.zeros.levels[len(c.zeros.levels)-1]
	for range mostRounds {
		earlier, lastAccrual := c.annuity(end)
		previous := *zero
		*zero = -math.Log((1-rate*earlier)/(1+rate*lastAccrual)) / years
		if math.Abs(*zero-previous) < tolerance {
			return true
		}
	}
	return false
}

// annuity returns the discounted accruals of a swap's coupons before its last,
// and the last one's accrual. Coupons fall on each anniversary and at the end.
func (c *Curve) annuity(end spec.Date) (earlier, lastAccrual float64) {
	start := c.asOf
	for _, anniversary := range [...]Tenor{"12M", "24M", "36M", "48M"} {
		if paid := anniversary.from(c.asOf); paid < end {
			earlier += float64(paid-start) / swapYear * c.Discount(paid)
			start = paid
		}
	}
	return earlier, float64(end-start) / swapYear
}

// imply finds the curve that gives a currency's quoted forward rates back.
func imply(usd *Curve, currency spec.Currency, quotes Forwards) (*Curve, error) {
	if !isRate(quotes.Spot) {
		return nil, fmt.Errorf("the spot rate is %g; it must be a positive exchange rate", quotes.Spot)
	}
	if err := checkTenors(quotes.Points, forwardTenors); err != nil {
		return nil, err
	}
	inUSD := func(rate float64) float64 { return 1 / requote(currency, rate) }
	curve := &Curve{asOf: usd.asOf, spot: inUSD(quotes.Spot)}
	curve.today = inUSD(quotes.Spot - quotes.Points[tomNext] - quotes.Points[overnight])
	outrights := quotes.outrights(usd.asOf)
	for _, forward := range outrights {
		years := yearsBetween(usd.asOf, forward.date)
		zero := -math.Log(usd.Discount(forward.date)*inUSD(forward.rate)/curve.today) / years
		if math.IsNaN(zero) || math.Abs(zero) > steepestZero {
			return nil, fmt.Errorf("the %s points %g imply interest beyond %g%% a year; give them in the units of the spot rate, not in pips",
				forward.tenor, quotes.Points[forward.tenor], 100*steepestZero)
		}
		curve.zeros.add(years, zero)
	}
	if outrights[len(outrights)-1].tenor == tomNext {
		return nil, errors.New("no points are quoted beyond spot; give at least one later tenor, such as 1M")
	}
	return curve, nil
}

// outright is the rate for an exchange on the date at which a tenor ends.
type outright struct {
	tenor Tenor
	date  spec.Date
	rate  float64
}

func (f Forwards) outrights(asOf spec.Date) []outright {
	spotDate := asOf.AddHouseDays(2)
	outrights := []outright{{overnight, asOf.AddHouseDays(1), f.Spot - f.Points[tomNext]}, {tomNext, spotDate, f.Spot}}
	for tenor, points := range byTenor(f.Points) {
		if tenor != overnight && tenor != tomNext {
			outrights = append(outrights, outright{tenor, tenor.from(spotDate), f.Spot + points})
		}
	}
	return outrights
}
