package workbook

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The library holds every part in memory, and makes a tree of all but the sheets.
// These bound that, with room for 200,000 rows of 30 columns.
const (
	mostParts, mostUnpacked = 5000, 512 << 20
	mostDepth, longestTag   = 64, 1 << 20
	mostRowElements         = 100_000
	mostSheetElements       = 25_000_000
	mostOtherElements       = 4_000_000
	// mostPictureBytes is for the parts that are not XML.
	mostPictureBytes = 16 << 20
)

var errTooLarge = errors.New("the workbook unpacks to more than a book of contracts needs; delete the sheets, columns and pictures that are not needed, or save it as CSV")

// surveyor counts what a workbook's parts hold, without keeping any.
type surveyor struct {
	text                                       *bufio.Reader
	sheetElements, otherElements, pictureBytes int
	// lastRows has the number of each sheet's last row.
	lastRows []int
}

// survey checks a file before the library is given it, and returns the number of each sheet's last row.
func survey(data []byte) (lastRows []int, _ error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	// A part that is longer than it says fails as it is read.
	var unpacked uint64
	for _, part := range archive.File {
		unpacked += min(part.UncompressedSize64, mostUnpacked+1)
	}
	if unpacked > mostUnpacked || len(archive.File) > mostParts {
		return nil, errTooLarge
	}
	s := surveyor{text: bufio.NewReaderSize(nil, longestTag)}
	for _, part := range archive.File {
		if err := s.part(part); errors.Is(err, errTooLarge) {
			return nil, err
		} else if err != nil {
			return nil, damaged(fmt.Errorf("%.60s: %w", part.Name, err))
		}
	}
	if len(s.lastRows) == 0 {
		return nil, errors.New("the file is a zip archive, but no xlsx workbook; send the book itself, saved as xlsx or CSV")
	}
	return s.lastRows, nil
}

func (s *surveyor) part(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if slices.Contains([]string{".xml", ".rels"}, strings.ToLower(path.Ext(part.Name))) {
		s.text.Reset(content)
		return s.elements()
	}
	// A relationship can still have the library read it as XML.
	if s.pictureBytes += int(part.UncompressedSize64); s.pictureBytes > mostPictureBytes {
		return errTooLarge
	}
	data, err := io.ReadAll(content)
	if s.otherElements += bytes.Count(data, []byte("<")); s.otherElements > mostOtherElements {
		return errTooLarge
	}
	return err
}

// position is how far the survey of one part has come.
type position struct {
	isSheet, inRow          bool
	depth, row, rowElements int
}

// elements reads from one < to the next, which is a tag and the text after it. A parser would double the time that a workbook takes.
func (s *surveyor) elements() error {
	var at position
	for isTag := false; ; isTag = true {
		piece, err := s.text.ReadSlice('<')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if isTag {
			if err := s.tag(&at, piece); err != nil {
				return err
			}
		}
		if err != nil {
			break
		}
	}
	if !at.isSheet {
		return nil
	}
	if s.lastRows = append(s.lastRows, at.row); at.depth != 0 {
		return errors.New("it is cut short")
	}
	return nil
}

var rowNumber = regexp.MustCompile(`\sr=["'](\d+)`)

func (s *surveyor) tag(at *position, piece []byte) error {
	const rowDepth = 2
	switch end := tagEnd(piece); {
	case end <= 0:
		return errors.New("a tag is not closed")
	case piece[0] == '!' || piece[0] == '?':
		return nil
	case piece[0] == '/':
		at.depth--
		return nil
	case at.depth == 0:
		at.isSheet = isNamed(piece[:end+1], "worksheet")
	case at.depth == rowDepth && at.isSheet:
		at.rowElements = 0
		if at.inRow = isNamed(piece[:end+1], "row"); !at.inRow {
			break
		}
		at.row++
		if stated := rowNumber.FindSubmatch(piece[:end]); stated != nil {
			at.row, _ = strconv.Atoi(string(stated[1])) // The library refuses one that is too large.
		}
	}
	return s.count(at, piece[tagEnd(piece)-1] == '/')
}

func (s *surveyor) count(at *position, isEmpty bool) error {
	if !isEmpty {
		at.depth++
	}
	if at.isSheet {
		s.sheetElements++
	} else {
		s.otherElements++
	}
	if at.inRow {
		at.rowElements++
	}
	if at.depth > mostDepth || at.rowElements > mostRowElements || s.sheetElements > mostSheetElements || s.otherElements > mostOtherElements {
		return errTooLarge
	}
	return nil
}

// tagEnd returns the place of the > that ends a tag, a comment or the like, or -1.
func tagEnd(piece []byte) int {
	switch {
	case bytes.HasPrefix(piece, []byte("!--")):
		return bytes.Index(piece[len("!--"):], []byte("-->")) + 1
	case bytes.HasPrefix(piece, []byte("![CDATA[")):
		return bytes.Index(piece, []byte("]]>"))
	case bytes.HasPrefix(piece, []byte("?")):
		return bytes.Index(piece, []byte("?>"))
	}
	var quote byte
	for at, c := range piece {
		switch {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			return at
		}
	}
	return -1
}

// isNamed allows any prefix.
func isNamed(tag []byte, name string) bool {
	whole := tag[:bytes.IndexAny(tag, " \t\r\n/>")]
	return string(whole[bytes.IndexByte(whole, ':')+1:]) == name
}
