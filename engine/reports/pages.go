package reports

import (
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/novate-fx/novate/engine/internal/parallel"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// pageRows bounds what a reader holds at once.
const pageRows = 1000

// page is a run of one member's rows: each cell as its length and its bytes, compressed.
type page struct {
	Packed []byte `json:"packed"`
}

// pages is keyed by date, report, member and number, as in 2026-06-15/funding/AAA/000000000000.
var pages = book.NewArchive[page]("report_page")

// section names one member's part of a report.
func section(r Report, member spec.PartyCode) string { return r.Name + "/" + string(member) }

func pageKey(date spec.Date, section string, number uint64) string {
	return date.String() + "/" + section + "/" + book.Serial(number)
}

// Neither can fail with these options.
var (
	packer, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(min(runtime.GOMAXPROCS(0), 8)), zstd.WithWindowSize(1<<20))
	unpacker, _ = zstd.NewReader(nil)
)

var errDamaged = errors.New("a page of a report is damaged")

func missing(what string) error { return fmt.Errorf("%s is missing from the store", what) }

func (p page) rows(width int) (rows []Row, _ error) {
	data, err := unpacker.DecodeAll(p.Packed, nil)
	if err != nil {
		return nil, errors.Join(errDamaged, err)
	}
	cells, err := splitCells(data)
	if err != nil || len(cells)%width != 0 {
		return nil, errDamaged
	}
	return slices.Collect(slices.Chunk(Row(cells), width)), nil
}

func (d *day) readPage(key string) (page, error) {
	p, found, err := pages.Read(d.ctx, d.archives, key)
	if err == nil && !found {
		err = missing("report page " + key)
	}
	return p, err
}

// pick makes items of a few columns of the rows that a close kept for a member. It works on every processor, and makes no strings of the other cells.
func pick[Item any](d *day, from closedDay, report string, member spec.PartyCode, wanted []string, item func(cells [][]byte) (Item, bool, error)) (items []Item, _ error) {
	name, layout := section(Report{Name: report}, member), from.Columns[report]
	var keys []string
	for number := range from.Pages[name] {
		keys = append(keys, pageKey(from.Date, name, number))
	}
	places := make([]int, len(layout))
	for i, column := range layout {
		places[i] = slices.Index(wanted, column.Name)
	}
	err := parallel.InOrder(keys, func(key string) (some []Item, _ error) {
		p, err := d.readPage(key)
		if err != nil {
			return nil, err
		}
		err = p.visit(places, make([][]byte, len(wanted)), func(cells [][]byte) error {
			next, taken, err := item(cells)
			if taken {
				some = append(some, next)
			}
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		return some, nil
	}, func(some []Item) error {
		items = append(items, some...)
		return nil
	})
	return items, err
}

// visit puts each row's cells in their places, where those are not negative.
func (p page) visit(places []int, cells [][]byte, row func([][]byte) error) error {
	data, err := unpacker.DecodeAll(p.Packed, nil)
	if err != nil || len(places) == 0 {
		return errors.Join(errDamaged, err)
	}
	for len(data) > 0 && err == nil {
		for _, place := range places {
			length, used := binary.Uvarint(data)
			if used <= 0 || length > uint64(len(data)-used) {
				return errDamaged
			}
			if data = data[used:]; place >= 0 {
				cells[place] = data[:length]
			}
			data = data[length:]
		}
		err = row(cells)
	}
	return err
}

// replay emits the rows that the day's close kept for a member.
func (d *day) replay(r Report, member spec.PartyCode, kept closedDay, emit emit) error {
	name := section(r, member)
	for number := range kept.Pages[name] {
		key := pageKey(d.Date, name, number)
		p, err := d.readPage(key)
		if err != nil {
			return err
		}
		rows, err := p.rows(len(r.Columns))
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		if err := emitEach(rows, emit, func(row Row) Row { return row }); err != nil {
			return err
		}
	}
	return nil
}
