package api

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// GetStore lets novate verify work in a process of its own beside a house that holds its embedded store.
var GetStore = declare(http.MethodGet, "/v1/store", operators.with(people.Admin),
	"Read records and rows as the store holds them, for novate verify", getStore, rawRows, atOnce)

// StoreQuery asks for the last record, the records after a number, a table's rows in a range, or its rows by ID.
type StoreQuery struct {
	Part    string `query:"part" default:"last" oneof:"last,records,range,rows"`
	After   uint64 `query:"after"`
	Table   string `query:"table"`
	From    string `query:"from"`
	To      string `query:"to"`
	Reverse bool   `query:"reverse"`
	Limit   int    `query:"limit" default:"256" min:"1" max:"2048"`
	// IDs are parted by commas, and each is escaped as a query's value is.
	IDs string `query:"ids"`
}

// StorePage is what a StoreQuery found.
type StorePage struct {
	Records []StoredRecord `json:"records,omitempty"`
	Rows    []StoredRow    `json:"rows,omitempty"`
}

// StoredRecord is a journal record's bytes.
type StoredRecord struct {
	Number uint64 `json:"number"`
	Data   []byte `json:"data"`
}

// StoredRow has its ID in bytes too, since that may hold a sender's text that is not UTF-8.
type StoredRow struct {
	ID    []byte `json:"id"`
	Value []byte `json:"value"`
}

func getStore(c *call, in StoreQuery) (page StorePage, err error) {
	var records []store.Record
	var rows []store.Row
	switch from := c.house.AtHand(); in.Part {
	case "records":
		records, err = from.Records(c.ctx, in.After, in.Limit)
	case "range":
		rows, err = from.Scan(c.ctx, store.Range{Table: in.Table, From: in.From, To: in.To, Limit: in.Limit, Reverse: in.Reverse})
	case "rows":
		rows, err = c.storedRows(in)
	default:
		records = make([]store.Record, 1)
		records[0], err = from.Last(c.ctx)
	}
	if err != nil {
		return page, err
	}
	// The store may show a bid before any view does, but not before a view has shown its auction.
	for _, a := range defaults.Auctions(c.house.View(), c.house.Now(), c.party) {
		if a.Status == defaults.Open {
			return page, spec.Conflict.Because("the store may hold sealed bids of auction %s; ask again from %s", a.ID, a.ClosesAt.Format(time.RFC3339))
		}
	}
	for _, record := range records {
		page.Records = append(page.Records, StoredRecord(record))
	}
	for _, row := range rows {
		page.Rows = append(page.Rows, StoredRow{[]byte(row.ID), row.Value})
	}
	return page, nil
}

func (c *call) storedRows(in StoreQuery) (rows []store.Row, _ error) {
	var keys []store.Key
	for escaped := range strings.SplitSeq(in.IDs, ",") {
		id, err := url.QueryUnescape(escaped)
		if err != nil || len(keys) == in.Limit {
			return nil, spec.Invalid.Because("the parameter ids must have at most %d IDs, each escaped, parted by commas", in.Limit)
		}
		keys = append(keys, store.Key{Table: in.Table, ID: id})
	}
	values, err := c.house.AtHand().Get(c.ctx, keys...)
	for i, value := range values {
		if value != nil {
			rows = append(rows, store.Row{Key: keys[i], Value: value})
		}
	}
	return rows, err
}
