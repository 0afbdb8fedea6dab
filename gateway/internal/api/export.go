package api

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"iter"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// The parameters with which any list is exported. They are in no route's request.
const (
	FormatParameter = "format"
	ListParameter   = "list"
)

// pagesThrough names the list that next reads on in. A route that pages and has several lists must say.
func pagesThrough(list string) option { return func(r *Route) { r.paged = list } }

// usuallyExports is for a route whose rows, as people read them, are those of an inner list.
func usuallyExports(list string) option { return func(r *Route) { r.usual = list } }

// rawRows is for a route whose lists are the store's own rows, which only a program can read.
func rawRows(r *Route) { r.isRaw = true }

// listsOf returns the names of the lists of objects in a route's answer, unless the route acts or writes CSV itself.
// The first is the one that next reads on in.
func listsOf(r *Route) (names []string) {
	if r.Method != http.MethodGet && !r.waits || len(r.Roles) == 0 || r.isRaw || slices.Contains(r.Words(FormatParameter), "csv") {
		return nil
	}
	fields := jsonFields(itemOf(r.Response))
	for _, name := range fieldsInOrder(fields) {
		switch field := fields[name]; {
		case field.Type.Kind() != reflect.Slice || !isObject(itemOf(field.Type)):
		case name == r.paged:
			names = slices.Insert(names, 0, name)
		default:
			names = append(names, name)
		}
	}
	return names
}

// Exports names all that list may choose, the usual one first: each of Lists, and each list within their items, as in days.funding.
func (r *Route) Exports() (names []string) {
	for _, name := range r.Lists {
		names = append(names, pathsOf(name, r.listField(name).Type)...)
	}
	if at := slices.Index(names, r.usual); at > 0 {
		names = slices.Insert(slices.Delete(names, at, at+1), 0, r.usual)
	}
	return names
}

func (r *Route) listField(name string) reflect.StructField {
	return jsonFields(itemOf(r.Response))[name]
}

// askedExport returns the list that a request wants as CSV, if any, and the request as its route's handler takes it.
func (r *Route) askedExport(request *http.Request) (name string, _ *http.Request, _ error) {
	if len(r.Lists) == 0 {
		return "", request, nil
	}
	query, err := url.ParseQuery(request.URL.RawQuery)
	format, named := query.Get(FormatParameter), query.Get(ListParameter)
	switch isCSV := strings.EqualFold(format, "csv"); {
	case err != nil || len(query[FormatParameter]) > 1 || len(query[ListParameter]) > 1:
		return "", request, checkOnce(query)
	case !isCSV && named != "":
		return "", nil, spec.Invalid.Because("the parameter list chooses what to export; add format=csv")
	case !isCSV && (format == "" || r.Words(FormatParameter) != nil):
		return "", request, nil
	case !isCSV && !strings.EqualFold(format, "json"):
		return "", nil, spec.Invalid.Because("the parameter format: %.40q must be json or csv", format)
	case isCSV:
		names := r.Exports()
		if name = cmp.Or(named, names[0]); !slices.Contains(names, name) {
			return "", nil, spec.Invalid.Because("the parameter list: %.40q must be %s", name, list(names))
		}
	}
	query.Del(FormatParameter)
	query.Del(ListParameter)
	request = request.Clone(request.Context())
	request.URL.RawQuery = query.Encode()
	return name, request, nil
}

// export sends every item of one list of an answer, from all its pages. They are of one view.
func (c *call) export(w http.ResponseWriter, route *Route, name string, request reflect.Value, read func() (any, error)) error {
	path := strings.Split(name, ".")
	outer, inner := path[0], path[1:]
	field := route.listField(outer)
	columns, pages := columnOf(outer, field.Type).along(inner), pagesOf(request)
	pages.widen()
	rows := func(yield func([][]string, error) bool) {
		for more := true; more; {
			answer, err := read()
			if err = cmp.Or(err, c.ctx.Err()); err != nil {
				yield(nil, err)
				return
			}
			count := 0
			for item, err := range itemsIn(answer, outer, field) {
				var some [][]string
				if count++; err == nil {
					some, err = columns.rows(item, len(inner))
				}
				if !yield(some, err) {
					return
				}
			}
			more = outer == route.Lists[0] && pages.turn(reflect.ValueOf(answer), count)
		}
	}
	return c.sendCSV(w, path[len(inner)], columns.headings(), rows)
}

// itemsIn yields the JSON of each item of one of an answer's lists.
func itemsIn(answer any, name string, field reflect.StructField) iter.Seq2[[]byte, error] {
	if long, is := answer.(interface{ streamed() stream }); is && long.streamed().field == name {
		return long.streamed().items
	}
	return func(yield func([]byte, error) bool) {
		items, err := reflect.Indirect(reflect.ValueOf(answer)).FieldByIndexErr(field.Index)
		for i := 0; err == nil && i < items.Len(); i++ { // An embedded pointer that is nil has no list.
			if !yield(json.Marshal(items.Index(i).Interface())) {
				return
			}
		}
	}
}

// pages are the parameters with which a request reads on. Each is invalid if the route lacks it.
type pages struct {
	cursor, offset, limit reflect.Value
	largest               string
}

func pagesOf(request reflect.Value) (p pages) {
	for _, field := range fieldsOf(request.Type()) {
		switch value := request.FieldByIndex(field.Index); field.Tag.Get("query") {
		case "after", "before":
			p.cursor = value
		case "offset":
			p.offset = value
		case "limit":
			p.limit, p.largest = value, field.Tag.Get("max")
			if field.Tag.Get("default") == "" {
				p.largest = "0" // With no limit, the list comes whole.
			}
		}
	}
	return p
}

func (p pages) widen() {
	if largest, err := strconv.ParseInt(p.largest, 10, 0); err == nil {
		p.limit.SetInt(largest)
	}
}

// turn moves the request on past an answer that had count items, and reports whether there are more.
func (p pages) turn(answer reflect.Value, count int) bool {
	if p.offset.IsValid() {
		p.offset.SetInt(p.offset.Int() + int64(count))
		return int64(count) == p.limit.Int()
	}
	next := reflect.Indirect(answer).FieldByName("Next")
	if !p.cursor.IsValid() || !next.IsValid() || next.IsZero() || next.Convert(p.cursor.Type()).Equal(p.cursor) {
		return false
	}
	p.cursor.Set(next.Convert(p.cursor.Type()))
	return true
}

// sendCSV holds back the headers until there is a first chunk, so that an early failure is a plain error.
func (c *call) sendCSV(w http.ResponseWriter, name string, headings []string, batches iter.Seq2[[][]string, error]) (err error) {
	const chunk = 64 << 10
	var pending bytes.Buffer
	file, started := csv.NewWriter(&pending), false
	flush := func() error {
		file.Flush()
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.csv"`, strings.ReplaceAll(name, "_", "-")))
		started = true
		return send(w, pending.Next(pending.Len()))
	}
	_ = file.Write(headings) // Writing to memory cannot fail.
	for rows, failed := range batches {
		if err = failed; err == nil {
			if _ = file.WriteAll(rows); pending.Len() >= chunk {
				err = flush()
			}
		}
		if err != nil {
			break
		}
	}
	switch {
	case err == nil:
		_ = flush() // A client that has gone can be told nothing.
	case started:
		c.cutShort(w, err)
	default:
		return err
	}
	return nil
}
