package market

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// importer reads files into a batch.
type importer struct {
	*Batch
	catalogue spec.Catalogue
	cleared   []spec.Currency
	// room is how many more bytes may be unzipped.
	room int64
	// perEUR and yields wait until every file is read, since their parts may come in several.
	perEUR map[spec.Date]map[spec.Currency]float64
	yields map[spec.Date]map[Tenor]float64
	ranks  map[item]int
	// file is the one being read.
	file string
}

// Import reads a CSV file, or a zip of such files and of zips of them: the
// house's own layouts, and the ECB's and FRED's downloads. Where two files give
// the same figure, the later counts.
func Import(name string, content []byte, catalogue spec.Catalogue) (*Batch, error) {
	const mostUnzipped, deepest = 128 << 20, 2
	im := &importer{
		Batch: newBatch(), catalogue: catalogue, cleared: currencies(catalogue), room: mostUnzipped,
		perEUR: map[spec.Date]map[spec.Currency]float64{}, yields: map[spec.Date]map[Tenor]float64{}, ranks: map[item]int{},
	}
	err := im.read(name, content, deepest)
	if err == nil {
		im.convertYields()
		err = im.crossThroughEUR()
	}
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	return im.Batch, nil
}

func (im *importer) read(name string, content []byte, zips int) error {
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) && zips > 0 {
		return im.readZip(name, content, zips-1)
	}
	im.synthetic = im.synthetic || bytes.Contains(content, []byte(strings.TrimSpace(syntheticLabel)))
	for _, l := range layouts() {
		if sheet.HasHeader(content, l.columns...) {
			return im.readPrices(name, content, l)
		}
	}
	if sheet.HasHeader(content, observationColumns()...) {
		return im.readObservations(name, content)
	}
	return im.readSeries(name, content)
}

func (im *importer) readZip(name string, content []byte, zips int) error {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return fmt.Errorf("%s is a damaged zip file (%w); download it again", name, err)
	}
	var read int
	for _, file := range archive.File {
		// Only a download has files that nobody chose: folders, notes and the like.
		if base := strings.ToLower(path.Base(file.Name)); file.FileInfo().IsDir() || strings.HasPrefix(base, "._") || strings.HasPrefix(base, "readme") {
			continue
		}
		inner, err := im.unzip(file)
		if err != nil {
			return fmt.Errorf("%s in %s: %w", file.Name, name, err)
		}
		if err := im.read(file.Name, inner, zips); err != nil {
			return err
		}
		read++
	}
	if read == 0 {
		return fmt.Errorf("%s holds no CSV file", name)
	}
	return nil
}

func (im *importer) unzip(file *zip.File) ([]byte, error) {
	reader, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	content, err := io.ReadAll(io.LimitReader(reader, im.room+1))
	if im.room -= int64(len(content)); im.room < 0 {
		return nil, errors.New("the files are too large once unzipped; import fewer at a time")
	}
	return content, err
}

func (im *importer) readPrices(name string, content []byte, l layout) error {
	table, err := sheet.Read(name, content, l.columns...)
	if err != nil {
		return err
	}
	s := newSnapshot()
	if err := l.read(s, table); err != nil {
		return err
	}
	im.synthetic = im.synthetic || s.Synthetic
	if s.AsOf != 0 {
		im.asOf = s.AsOf
	}
	all := s.prices()
	for _, i := range inOrder(all) {
		if _, err := i.tenors(im.catalogue); err != nil {
			return fmt.Errorf("%s, %s: %w", name, i, err)
		}
		im.prices[i] = all[i]
		delete(im.dates, i)
	}
	return nil
}

func (im *importer) day(date spec.Date) *Day {
	if im.days[date] == nil {
		im.days[date] = &Day{Date: date}
	}
	return im.days[date]
}

// crossThroughEUR turns the ECB's rates into units per USD. A rate that a file gave directly is kept.
func (im *importer) crossThroughEUR() error {
	var uncrossed int
	for date, rates := range im.perEUR {
		dollars := rates[spec.USD]
		if dollars == 0 {
			uncrossed++
			continue
		}
		rates[spec.EUR] = 1
		for currency, rate := range rates {
			if day := im.day(date); day.PerUSD[currency] == 0 && slices.Contains(im.cleared, currency) {
				day.PerUSD = with(day.PerUSD, currency, significant(rate/dollars, 10))
			}
		}
	}
	if uncrossed > 0 && uncrossed == len(im.perEUR) {
		return errors.New("rates against EUR are crossed through USD; import the series EXR.D.USD.EUR.SP00.A for the same days with them")
	}
	im.notes = noted(im.notes, uncrossed, "days of rates against EUR were left out, having no USD rate")
	return nil
}

// convertYields takes Treasury yields, which compound twice a year, as the history of USD zero rates.
func (im *importer) convertYields() {
	var partial int
	for date, yields := range im.yields {
		if len(yields) < len(RateTenors()) {
			partial++
			continue
		}
		var zeros []float64
		for _, tenor := range RateTenors() {
			zeros = append(zeros, significant(2*math.Log1p(yields[tenor]/2), 7))
		}
		im.day(date).Rates = with(im.day(date).Rates, spec.USD, zeros)
	}
	im.notes = noted(im.notes, partial, "days of Treasury yields were left out, lacking one of DGS1MO, DGS6MO and DGS2")
}
