package market

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/novate-fx/novate/spec"
)

// profile is how one currency behaves in the sandbox. The figures are invented.
type profile struct {
	currency spec.Currency
	// spot is in the market's quotation.
	spot float64
	// volatility and interest are yearly.
	volatility, interest float64
	// dollar and regional are its correlations with the dollar's own move and its region's.
	dollar, regional float64
	region           int
}

const (
	americas = iota
	asia
	europe
	regions
)

var profiles = []profile{
	{"BRL", 5.17, 0.150, 0.120, 0.50, 0.55, americas},
	{"CLP", 962, 0.125, 0.046, 0.50, 0.50, americas},
	{"COP", 3269, 0.135, 0.092, 0.45, 0.55, americas},
	{"PEN", 3.39, 0.060, 0.044, 0.35, 0.40, americas},
	{"RUB", 84.7, 0.220, 0.150, 0.25, 0.10, europe},
	{"CNY", 6.71, 0.042, 0.016, 0.50, 0.45, asia},
	{"INR", 95.8, 0.050, 0.064, 0.40, 0.35, asia},
	{"KRW", 1368, 0.085, 0.026, 0.60, 0.50, asia},
	{"IDR", 17888, 0.070, 0.055, 0.40, 0.45, asia},
	{"MYR", 4.08, 0.060, 0.029, 0.45, 0.50, asia},
	{"PHP", 62.7, 0.052, 0.050, 0.35, 0.40, asia},
	{"TWD", 31.8, 0.052, 0.014, 0.50, 0.55, asia},
	{spec.EUR, 1.139, 0.075, 0.022, 0.70, 0.60, europe},
	{spec.GBP, 1.324, 0.088, 0.039, 0.68, 0.40, europe},
	{spec.AUD, 0.704, 0.100, 0.041, 0.78, 0.20, asia},
	{spec.CHF, 0.824, 0.078, 0.001, 0.55, 0.65, europe},
	{spec.JPY, 158.2, 0.092, 0.009, 0.35, 0.30, europe},
}

const (
	sandboxDays = 2600
	tradingDays = 260
)

var (
	nonDeliverableTenors = tenorList("O/N T/N S/N 1W 1M 2M 3M 6M 9M 12M 24M 36M 48M 60M")
	deliverableTenors    = tenorList("O/N T/N S/N 1W 2W 1M 2M 3M 6M 9M 12M 18M 24M")
	volatilityTenors     = tenorList("O/N 1W 2W 1M 2M 3M 6M 9M 12M 18M 24M")
)

// Sandbox generates a synthetic market: ten years of history that ends the
// business day before asOf, and a snapshot at the same spot rates.
func Sandbox(seed uint64, asOf spec.Date) Data {
	random := rand.New(rand.NewPCG(seed, 0))
	data := Data{sandboxSnapshot(asOf), sandboxHistory(random)}
	data.addRatesAndVolatilities(random)
	return data.redated(asOf)
}

func sandboxSnapshot(asOf spec.Date) *Snapshot {
	s := newSnapshot()
	s.AsOf, s.At, s.Synthetic = asOf, asOf.Time(), true
	s.Overnight = map[spec.Currency]float64{spec.USD: 0.0362, spec.EUR: 0.0193, spec.GBP: 0.0373}
	s.CreditSpreads = map[spec.Currency]float64{
		"BRL": 0.014, "CLP": 0.0055, "COP": 0.02, "PEN": 0.0075, "RUB": 0.06, "CNY": 0.005,
		"INR": 0.007, "KRW": 0.0025, "IDR": 0.008, "MYR": 0.0045, "PHP": 0.0065, "TWD": 0.004,
	}
	for _, tenor := range termTenors {
		s.OIS[tenor] = significant(sandboxUSDRate(yearsBetween(asOf, tenor.from(asOf))), 4)
	}
	catalogue := spec.DefaultCatalogue()
	byCurrency := map[spec.Currency]profile{}
	for _, p := range profiles {
		byCurrency[p.currency] = p
		listing, _ := catalogue.Listing(againstUSD(p.currency))
		s.Currencies[p.currency] = p.forwards(asOf, listing.Emerging)
		if listing.NDOYears > 0 {
			catalogue.Pairs = append(catalogue.Pairs, againstUSD(p.currency))
		}
	}
	for _, pair := range catalogue.Pairs {
		s.Volatilities[pair] = sandboxVolatilities(asOf, byCurrency[pair.Base], byCurrency[pair.Quote])
	}
	return s
}

func sandboxUSDRate(years float64) float64 { return 0.035 + 0.003*math.Exp(-years) }

func (p profile) forwards(asOf spec.Date, emerging bool) Forwards {
	tenors := deliverableTenors
	if emerging {
		tenors = nonDeliverableTenors
	}
	forwards := Forwards{Spot: p.spot, Points: map[Tenor]float64{}}
	spotDate := asOf.AddHouseDays(2)
	for _, tenor := range tenors {
		years := yearsBetween(spotDate, tenor.from(spotDate))
		if tenor == overnight || tenor == tomNext || tenor == spotNext {
			years = 1 / daysInYear // Not the weekend's three days, which move when the market is re-dated.
		}
		carry := math.Exp((p.interest - sandboxUSDRate(years)) * years)
		forwards.Points[tenor] = significant(p.spot*(requote(p.currency, carry)-1), 5)
	}
	return forwards
}

// sandboxVolatilities prices options a little above the history's volatility,
// and skews them against the currency with the higher interest. USD has the zero profile.
func sandboxVolatilities(asOf spec.Date, base, quote profile) map[Tenor]VolQuotes {
	correlation := base.dollar * quote.dollar
	if base.region == quote.region {
		correlation += base.regional * quote.regional
	}
	realised := math.Sqrt(base.volatility*base.volatility + quote.volatility*quote.volatility - 2*correlation*base.volatility*quote.volatility)
	skew := math.Copysign(0.08, quote.shortRate()-base.shortRate())
	quotes := map[Tenor]VolQuotes{}
	for _, tenor := range volatilityTenors {
		atm := realised * (1.12 - 0.1*math.Exp(-2*yearsBetween(asOf, tenor.from(asOf))))
		part := func(fraction float64) float64 { return significant(fraction*atm, 4) }
		quotes[tenor] = VolQuotes{part(1), part(skew), part(0.03), part(1.9 * skew), part(0.1)}
	}
	return quotes
}

func (p profile) shortRate() float64 {
	if p.currency == "" {
		return sandboxUSDRate(0)
	}
	return p.interest
}

// sandboxHistory walks back from today's rates, through calm and stormy spells.
func sandboxHistory(random *rand.Rand) []*Day {
	const persistence, storminess = 0.98, 0.3
	days := make([]*Day, sandboxDays)
	away := make([]float64, len(profiles))
	var storm float64
	for back := range days {
		day := &Day{PerUSD: make(map[spec.Currency]float64, len(profiles))}
		days[len(days)-1-back] = day
		storm = persistence*storm + storminess*math.Sqrt(1-persistence*persistence)*random.NormFloat64()
		for i, move := range dailyMoves(random) {
			p := profiles[i]
			day.PerUSD[p.currency] = significant(requote(p.currency, p.spot)*math.Exp(away[i]), 7)
			away[i] += move * math.Exp(storm-storminess*storminess)
		}
	}
	return days
}

// dailyMoves draws each profile's change in the log of its units per USD.
func dailyMoves(random *rand.Rand) []float64 {
	dollar := fatTailed(random)
	regional := [regions]float64{fatTailed(random), fatTailed(random), fatTailed(random)}
	moves := make([]float64, len(profiles))
	for i, p := range profiles {
		own := math.Sqrt(1-p.dollar*p.dollar-p.regional*p.regional) * fatTailed(random)
		moves[i] = p.volatility / math.Sqrt(tradingDays) * (p.dollar*dollar + p.regional*regional[p.region] + own)
	}
	return moves
}

// fatTailed draws from Student's t with four degrees of freedom, at unit variance.
func fatTailed(random *rand.Rand) float64 {
	return random.NormFloat64() / math.Sqrt(random.ExpFloat64()+random.ExpFloat64())
}

// NextSandbox returns the close of the business day after a synthetic
// snapshot, which alone decides it. Spot rates wander, are drawn back to where
// the sandbox started, and never stray more than about 5% from there
// unless an operator put them further.
func NextSandbox(previous *Snapshot) *Snapshot {
	const memory, furthest = 0.9, 0.05
	next := *previous
	next.AsOf = previous.AsOf.AddHouseDays(1)
	next.At, next.Synthetic = next.AsOf.EndOfDay().UTC(), true
	next.Currencies = make(map[spec.Currency]Forwards, len(previous.Currencies))
	var seed uint64
	for currency, forwards := range previous.Currencies {
		next.Currencies[currency] = forwards
		seed ^= math.Float64bits(forwards.Spot)
	}
	for i, move := range dailyMoves(rand.New(rand.NewPCG(seed, uint64(next.AsOf)))) {
		p := profiles[i]
		if forwards, quoted := previous.Currencies[p.currency]; quoted {
			was := math.Log(requote(p.currency, forwards.Spot/p.spot))
			away := min(max(memory*was+move, min(was, -furthest)), max(was, furthest))
			next.Currencies[p.currency] = forwards.movedTo(significant(p.spot*requote(p.currency, math.Exp(away)), 7))
		}
	}
	next.sway(previous.AsOf)
	return &next
}

// movedTo scales the points with spot, which keeps interest rates as they were.
func (f Forwards) movedTo(spot float64) Forwards {
	moved := Forwards{Spot: spot, Points: make(map[Tenor]float64, len(f.Points))}
	for tenor, points := range f.Points {
		moved.Points[tenor] = significant(points*spot/f.Spot, 9)
	}
	return moved
}

// significant rounds to so many digits, as a quoted figure would be.
func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // What was just written parses.
	return rounded
}
