package codec

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// QuotesType is the MsgType of a MarketDataSnapshotFullRefresh.
const QuotesType = "W"

const (
	// Values of MDEntryType.
	bid, offer, mid = "0", "1", "H"
	settlesOnSpot   = "0"
)

// quotePlaces stand apart from a trade's, where SettlType belongs to no group.
var quotePlaces = map[tag.Tag]place{
	tag.BeginString: {}, tag.Symbol: {}, tag.SecurityType: {}, tag.NoMDEntries: {isCount: true},
	tag.MDEntryType: {group: tag.NoMDEntries}, tag.MDEntryPx: {group: tag.NoMDEntries}, tag.SettlType: {group: tag.NoMDEntries},
	tag.MDEntryForwardPoints: {group: tag.NoMDEntries}, tag.VolatilityQuoteType: {group: tag.NoMDEntries},
}

var (
	volatilityKinds = []spec.QuoteKind{spec.ATMQuote, spec.RiskReversal25, spec.Butterfly25, spec.RiskReversal10, spec.Butterfly10}
	dayTenors       = map[string]string{"1": "O/N", "2": "T/N", "C": "S/N"}
	marketTenor     = regexp.MustCompile(`^(\d+)([WMY])$`)
)

// quoted is what a price is of.
type quoted struct {
	kind  spec.QuoteKind
	tenor string
}

func (q quoted) String() string { return strings.TrimSpace(q.tenor + " " + string(q.kind)) }

// prices are one quote's, by MDEntryType.
type prices map[string]decimal.Decimal

// DecodeQuotes reads a whole frame. What is wrong goes in the body's Fault.
func DecodeQuotes(raw []byte) spec.Request {
	r := parseBy(quotePlaces, raw)
	defer r.release()
	request := spec.Request{Raw: raw}
	request.Protocol = r.version()
	quotes := r.quotes(r.pair(top, tag.Symbol))
	if len(quotes) == 0 {
		r.malformed("%s has no entry; it needs one for each price", tag.NoMDEntries)
	}
	if r.fault != nil {
		quotes = nil
	}
	request.Body = spec.Contribution{Quotes: quotes, Fault: r.fault}
	return request
}

func (r *report) quotes(pair spec.Pair) (quotes []spec.Quote) {
	var order []quoted
	given := map[quoted]prices{}
	for e, end := r.entries(top, tag.NoMDEntries); e < end; e++ {
		of, side := r.quotedIn(e), r.get(e, tag.MDEntryType)
		if side != bid && side != offer && side != mid {
			r.wrong(spec.Malformed, tag.MDEntryType, side, "0 (bid), 1 (offer) or H (mid)")
		}
		if given[of] == nil {
			order, given[of] = append(order, of), prices{}
		}
		if _, twice := given[of][side]; twice {
			r.malformed("%s has two entries with %s %s; it must have one", of, tag.MDEntryType, side)
		}
		given[of][side] = r.priceIn(e, of.kind)
	}
	for _, of := range order {
		quotes = append(quotes, spec.Quote{Pair: pair, Kind: of.kind, Tenor: of.tenor, Value: r.midOf(of, given[of])})
	}
	return quotes
}

func (r *report) quotedIn(e entry) quoted {
	settles, product := r.identifier(e, tag.SettlType), r.get(top, tag.SecurityType)
	if stated := r.get(e, tag.VolatilityQuoteType); stated != "" {
		kind := spec.QuoteKind(strings.Clone(strings.ToLower(stated)))
		if !slices.Contains(volatilityKinds, kind) {
			r.wrong(spec.Malformed, tag.VolatilityQuoteType, stated, "ATM, RR25, BF25, RR10 or BF10")
		}
		return quoted{kind, tenorOf(settles)}
	}
	if settles != "" && settles != settlesOnSpot {
		return quoted{spec.PointsQuote, tenorOf(settles)}
	}
	// A forward that has lost its tenor must not pass for spot.
	if !r.optionalDecimal(e, tag.MDEntryForwardPoints).Decimal.IsZero() || settles == "" && !slices.Contains([]string{"", "FOR", "FXSPOT"}, product) {
		r.wrong(spec.Malformed, tag.SettlType, settles, "a tenor such as M3, or 0 for spot, which has no points")
	}
	return quoted{kind: spec.SpotQuote}
}

func (r *report) priceIn(e entry, kind spec.QuoteKind) decimal.Decimal {
	if kind == spec.PointsQuote {
		return r.decimal(e, tag.MDEntryForwardPoints)
	}
	if kind == spec.SpotQuote || kind == spec.ATMQuote {
		r.positive(e, tag.MDEntryPx) // An average would hide a bid of zero.
	}
	return r.decimal(e, tag.MDEntryPx)
}

func (r *report) midOf(of quoted, given prices) decimal.Decimal {
	low, hasBid := given[bid]
	high, hasOffer := given[offer]
	if hasBid && hasOffer && low.GreaterThan(high) {
		r.malformed("%s has the bid %s above the offer %s; it must be no higher", of, low, high)
	}
	if stated, hasMid := given[mid]; hasMid {
		return stated
	}
	if !hasBid || !hasOffer {
		r.malformed("%s has only one side; it needs a bid and an offer, or a mid", of)
	}
	return low.Add(high).Mul(decimal.New(5, -1))
}

// tenorOf turns FIX's M3 into the market's 3M. It leaves other words for the market to judge.
func tenorOf(settlType string) string {
	if len(settlType) > 1 {
		switch count, isNumber := wholeNumber(settlType[1:]); {
		case isNumber && settlType[0] == 'Y':
			return strconv.Itoa(12*count) + "M"
		case isNumber && (settlType[0] == 'W' || settlType[0] == 'M'):
			return strconv.Itoa(count) + settlType[:1]
		}
	}
	return cmp.Or(dayTenors[settlType], settlType)
}

func settlTypeOf(tenor string) string {
	for settlType, day := range dayTenors {
		if day == tenor {
			return settlType
		}
	}
	return marketTenor.ReplaceAllString(tenor, "$2$1")
}

// encodeQuotes writes one message for each pair, in the order first quoted.
func encodeQuotes(contribution spec.Contribution, p Profile) (messages []Message, _ error) {
	var pairs []spec.Pair
	byPair := map[spec.Pair][]spec.Quote{}
	for _, quote := range contribution.Quotes {
		if byPair[quote.Pair] == nil {
			pairs = append(pairs, quote.Pair)
		}
		byPair[quote.Pair] = append(byPair[quote.Pair], quote)
	}
	if len(pairs) == 0 {
		return nil, errors.New("a contribution needs at least one quote")
	}
	for _, pair := range pairs {
		w := writer{Profile: p}
		w.pair(tag.Symbol, pair)
		w.count(tag.NoMDEntries, len(byPair[pair]))
		for _, quote := range byPair[pair] {
			w.quote(quote)
		}
		messages = append(messages, Message{QuotesType, w.body})
	}
	return messages, nil
}

func (w *writer) quote(quote spec.Quote) {
	w.text(tag.MDEntryType, mid)
	if quote.Kind == spec.PointsQuote {
		w.required(tag.SettlType, settlTypeOf(quote.Tenor))
		w.decimal(tag.MDEntryForwardPoints, quote.Value)
		return
	}
	w.decimal(tag.MDEntryPx, quote.Value)
	w.text(tag.SettlType, settlTypeOf(quote.Tenor))
	if quote.Kind != spec.SpotQuote {
		w.required(tag.VolatilityQuoteType, strings.ToUpper(string(quote.Kind)))
	}
}
