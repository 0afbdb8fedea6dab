package margined

import (
	"encoding/binary"
	"errors"
	"runtime"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// A page holds only what margin reads of a contract, as numbers of varying length. Its
// words are its shape, which is spelt out the first time and numbered after that.

// The flags of a contract.
const (
	hasFar = 1 << iota
	hasOption
	isFixed
	premiumPaid
	nearLegSettled
	replacesOne
)

const (
	shapeWords = 9
	wordEnd    = "\x00"
	// inText stands for the exponent of an amount that is too long for a number.
	inText = 63
)

// Neither can fail with these options.
var (
	packer, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(min(runtime.GOMAXPROCS(0), 8)), zstd.WithWindowSize(1<<17))
	unpacker, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
)

var errDamaged = errors.New("a page of the contracts that were margined is damaged")

// numberOf undoes book.ContractID.
func numberOf(id spec.ContractID) uint64 {
	number, _ := strconv.ParseUint(strings.TrimPrefix(string(id), "C"), 10, 64)
	return number
}

type writer struct {
	data, shape []byte
	shapes      map[string]int64
	last        uint64
}

func pack(contracts []*spec.Contract) []byte {
	const usualBytes = 24
	w := writer{data: make([]byte, 0, usualBytes*len(contracts)), shapes: map[string]int64{}}
	for _, c := range contracts {
		w.contract(c)
	}
	return packer.EncodeAll(w.data, nil)
}

func flagsOf(c *spec.Contract) (flags int64) {
	// These are in the order of the flags' bits.
	for bit, set := range [...]bool{
		c.Terms.Far != nil, c.Terms.Option != nil, c.SettlementAmount != nil, c.PremiumPaid, c.NearLegSettled,
		(c.Origin == spec.FromTransfer || c.Origin == spec.FromExercise) && len(c.Replaces) == 1,
	} {
		if set {
			flags |= 1 << bit
		}
	}
	return flags
}

func (w *writer) contract(c *spec.Contract) {
	t, number, flags := &c.Terms, numberOf(c.ID), flagsOf(c)
	w.number(int64(number - w.last))
	w.last = number
	w.number(flags)
	w.words(c)
	w.leg(&t.Leg)
	w.number(int64(t.SettlementDate - t.ValuationDate))
	if flags&hasFar != 0 {
		w.leg(t.Far)
	}
	if flags&hasOption != 0 {
		w.amount(t.Option.Premium.Amount)
		w.number(int64(t.TradeDate))
		w.number(int64(t.Option.PremiumDate - t.TradeDate))
	}
	if flags&isFixed != 0 {
		w.amount(*c.SettlementAmount)
	}
	if flags&replacesOne != 0 {
		w.number(int64(number - numberOf(c.Replaces[0])))
	}
}

func (w *writer) words(c *spec.Contract) {
	var option spec.OptionTerms
	if c.Terms.Option != nil {
		option = *c.Terms.Option
	}
	w.shape = w.shape[:0]
	for _, word := range [shapeWords]string{
		string(c.Origin), string(c.Side), string(c.Terms.Product), string(c.Terms.Pair.Base), string(c.Terms.Pair.Quote),
		string(option.Right), string(option.Cut), string(option.Premium.Currency), c.SubAccount,
	} {
		w.shape = append(append(w.shape, word...), wordEnd...)
	}
	if number, known := w.shapes[string(w.shape)]; known {
		w.number(number)
		return
	}
	shape, number := string(w.shape), int64(len(w.shapes))
	w.shapes[shape] = number
	w.number(number)
	w.text(strings.TrimSuffix(shape, wordEnd))
}

func (w *writer) leg(leg *spec.Leg) {
	w.number(int64(leg.SettlementDate))
	w.amount(leg.BaseAmount)
	w.amount(leg.QuoteAmount)
}

func (w *writer) amount(amount decimal.Decimal) {
	const mostDigits = 18
	if amount.NumDigits() > mostDigits || amount.Exponent() >= inText-mostDigits {
		w.number(inText)
		w.text(amount.String())
		return
	}
	coefficient, exponent := amount.CoefficientInt64(), int64(amount.Exponent())
	// A round notional is then a byte or two.
	for ; coefficient != 0 && coefficient%10 == 0; coefficient /= 10 {
		exponent++
	}
	w.number(exponent)
	w.number(coefficient)
}

func (w *writer) number(n int64) { w.data = binary.AppendVarint(w.data, n) }

func (w *writer) text(text string) {
	w.number(int64(len(text)))
	w.data = append(w.data, text...)
}

// reader gives zeros once it has failed.
type reader struct {
	data   []byte
	shapes [][]string
	last   uint64
	failed bool
}

func unpack(packed []byte, account spec.AccountID) (contracts []*spec.Contract, _ error) {
	data, err := unpacker.DecodeAll(packed, nil)
	if err != nil {
		return nil, errors.Join(errDamaged, err)
	}
	r := reader{data: data}
	for len(r.data) > 0 {
		contracts = append(contracts, r.contract(account))
	}
	if r.failed {
		return nil, errDamaged
	}
	return contracts, nil
}

func (r *reader) contract(account spec.AccountID) *spec.Contract {
	r.last += uint64(r.number())
	flags, words := r.number(), r.words()
	c := &spec.Contract{
		ID: book.ContractID(r.last), Booking: spec.Booking{Account: account, SubAccount: words[8]},
		Origin: spec.ContractOrigin(words[0]), Side: spec.Side(words[1]),
		PremiumPaid: flags&premiumPaid != 0, NearLegSettled: flags&nearLegSettled != 0,
	}
	t := &c.Terms
	t.Product, t.Pair, t.Leg = spec.Product(words[2]), spec.Pair{Base: spec.Currency(words[3]), Quote: spec.Currency(words[4])}, r.leg()
	t.ValuationDate = t.SettlementDate - spec.Date(r.number())
	if flags&hasFar != 0 {
		t.Far = new(r.leg())
	}
	if flags&hasOption != 0 {
		t.Option = &spec.OptionTerms{Right: spec.Right(words[5]), Cut: spec.Cut(words[6]), Premium: spec.Money{Currency: spec.Currency(words[7]), Amount: r.amount()}}
		t.TradeDate = spec.Date(r.number())
		t.Option.PremiumDate = t.TradeDate + spec.Date(r.number())
	}
	if flags&isFixed != 0 {
		c.SettlementAmount = new(r.amount())
	}
	if flags&replacesOne != 0 {
		c.Replaces = []spec.ContractID{book.ContractID(r.last - uint64(r.number()))}
	}
	return c
}

func (r *reader) words() []string {
	number := r.number()
	if number == int64(len(r.shapes)) {
		r.shapes = append(r.shapes, strings.SplitN(r.text(), wordEnd, shapeWords))
	}
	if number < 0 || number >= int64(len(r.shapes)) || len(r.shapes[number]) != shapeWords {
		r.fail()
		return make([]string, shapeWords)
	}
	return r.shapes[number]
}

func (r *reader) leg() spec.Leg {
	return spec.Leg{SettlementDate: spec.Date(r.number()), BaseAmount: r.amount(), QuoteAmount: r.amount()}
}

func (r *reader) amount() decimal.Decimal {
	exponent := r.number()
	if exponent == inText {
		amount, err := decimal.NewFromString(r.text())
		if err != nil {
			r.fail()
		}
		return amount
	}
	// With its zeros back, an amount is quick to turn into a float.
	const mostToRaise = 1e17
	coefficient := r.number()
	for ; exponent > 0 && max(coefficient, -coefficient) < mostToRaise && coefficient != 0; exponent-- {
		coefficient *= 10
	}
	return decimal.New(coefficient, int32(exponent))
}

func (r *reader) number() int64 {
	n, length := binary.Varint(r.data)
	if length <= 0 {
		r.fail()
		return 0
	}
	r.data = r.data[length:]
	return n
}

func (r *reader) text() string {
	length := r.number()
	if length < 0 || length > int64(len(r.data)) {
		r.fail()
		return ""
	}
	text := string(r.data[:length])
	r.data = r.data[length:]
	return text
}

func (r *reader) fail() { r.data, r.failed = nil, true }
