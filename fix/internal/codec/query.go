package codec

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// QueryType is the MsgType of a TradeCaptureReportRequest.
const QueryType = "AD"

// Query is a TradeCaptureReportRequest. Every message that answers it starts
// with its TradeRequestID, by which the session tells them from notices.
type Query struct {
	spec.Query
	// Fault is set if the request is refused.
	Fault *spec.Reason

	id, kind string
	// unsupported marks a Fault in the kind of request, and not in a value.
	unsupported bool
}

// notFilters are the header, the trailer and free text. Any other field that we
// passed over would make the answer wider than the question.
var notFilters = []tag.Tag{
	8, 9, 10, 34, 35, 43, 49, 50, 52, 56, 57, 58, 89, 90, 91, 93, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145,
	212, 213, 347, 354, 355, 369, 627, 628, 629, 630, 1128, 1129, 1156,
}

// DecodeQuery reads a whole frame.
func DecodeQuery(raw []byte) Query {
	q := Query{kind: "0"}
	values := map[tag.Tag][]string{}
	for s := (scanner{rest: string(raw)}); s.rest != ""; {
		t, value, fault := s.next()
		values[t] = append(values[t], value)
		q.Fault = cmp.Or(q.Fault, fault, q.take(t, value))
	}
	if q.id == "" {
		q.Fault = spec.Malformed.Because("%s is missing; it must be the sender's ID for this request", tag.TradeRequestID)
	}
	submitted := tag.TransactTime
	if values[tag.ClearingBusinessDate] != nil {
		submitted = tag.ClearingBusinessDate
	}
	q.Traded = q.period(tag.TradeDate, values[tag.TradeDate])
	q.Submitted = q.period(submitted, slices.Concat(values[tag.ClearingBusinessDate], values[tag.TransactTime]))
	return q
}

func (q *Query) take(t tag.Tag, value string) *spec.Reason {
	switch t {
	case tag.TradeRequestID:
		q.id = value[:min(len(value), maxIdentifier)]
	case tag.TradeID, tag.SecondaryTradeReportID:
		if value == "" || q.ClearingID != "" && string(q.ClearingID) != value {
			return spec.Malformed.Because("%s is %+.40q; the request must name one clearing ID, or none", t, value)
		}
		q.ClearingID = spec.ClearingID(value)
	case tag.TradeRequestType:
		if slices.Contains([]string{"1", "2", "3", "4"}, value) {
			q.kind = value
		}
		if value != "0" && value != "1" {
			q.unsupported = true
			return spec.Invalid.Because("%s is %+.40q; it must be 0 (all trades) or 1 (those that match)", t, value)
		}
	case tag.SubscriptionRequestType:
		if value != "0" {
			return spec.Invalid.Because("%s is %+.40q; it must be 0, a snapshot, since updates come unasked", t, value)
		}
	case tag.NoDates, tag.TradeDate, tag.TransactTime, tag.ClearingBusinessDate:
	default:
		if !slices.Contains(notFilters, t) && (t != tag.Symbol || value != "[N/A]") {
			return spec.Invalid.Because("%s is not a filter that the house has; select by clearing ID, trade date or submission date", t)
		}
	}
	return nil
}

func (q *Query) period(t tag.Tag, values []string) spec.Period {
	if len(values) == 0 {
		return spec.Period{}
	}
	period := spec.Period{First: dayOf(t, values[0]), Last: dayOf(t, values[len(values)-1])}
	if len(values) > 2 || period.First <= 0 || period.Last < period.First {
		q.Fault = cmp.Or(q.Fault, spec.Malformed.Because("%s is %+.40q; it must be one day, or the first and then the last, in FIX's form",
			t, values[:min(len(values), 3)]))
	}
	return period
}

// dayOf returns zero for a value that it cannot read.
func dayOf(t tag.Tag, value string) spec.Date {
	layout, day := dateLayout, spec.DateOf
	if t == tag.TransactTime {
		layout, day = "20060102-15:04:05", spec.BusinessDate
	}
	at, err := time.Parse(layout, value)
	if err != nil {
		return 0
	}
	return day(at)
}

// Ack writes the AQ that refuses the query, or promises a number of reports.
func (q Query) Ack(count int) Message {
	const successful, typeNotSupported, other = "0", "8", "99"
	const accepted, completed, rejected = "0", "1", "2"
	result, status, text := successful, accepted, ""
	switch {
	case q.unsupported:
		result, status, text = typeNotSupported, rejected, q.Fault.Error()
	case q.Fault != nil:
		result, status, text = other, rejected, q.Fault.Error()
	case count == 0:
		status = completed
	}
	var w writer
	w.required(tag.TradeRequestID, q.id)
	w.text(tag.TradeRequestType, q.kind)
	w.text(tag.TotNumTradeReports, strconv.Itoa(count))
	w.text(tag.TradeRequestResult, result)
	w.text(tag.TradeRequestStatus, status)
	w.text(tag.Symbol, "[N/A]")
	w.text(tag.Text, text)
	return Message{"AQ", w.body}
}

// Result writes one of the query's reports, which are numbered from 1.
func (q Query) Result(n spec.Notice, number, count int, p Profile) Message {
	w := writer{p, make([]byte, 0, reportSize)}
	w.required(tag.TradeRequestID, q.id)
	w.count(tag.TotNumTradeReports, count)
	if number == count {
		w.text(tag.LastRptRequested, "Y")
	}
	// Here TotNumTradeReports counts the results, so it cannot give a package's size.
	trade := *n.Trade
	trade.Package, n.Trade = nil, &trade
	w.report(n, "QUERY-"+q.id+"-"+strconv.Itoa(number))
	return Message{tradeCaptureReport, w.body}
}
