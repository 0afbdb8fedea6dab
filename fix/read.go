package fix

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// messageStart matches a BeginString, and captures whatever stands for SOH after it.
var messageStart = regexp.MustCompile(`8=FIXT?\.\d\.\d(\\x01|\\001|\\u0001|[^\d=]{1,8})\d+=`)

// notRequests are the session's messages, quotes and what the house sends, which a log
// holds among the trades.
var notRequests = []string{"0", "1", "2", "3", "4", "5", "A", "AR", "B", "W", "j"}

// Read returns the requests in a file of FIX messages, in order. Fields may be
// parted by SOH or by a stand-in such as | or ^A, and text between messages, such
// as a log's prefixes, is skipped. BodyLength and CheckSum need not be right, but
// CheckSum must be there, to show that the message is whole.
//
// Each request's Raw has SOH, and its Party is not set. What is wrong with a
// trade is in its Fault; an error means that the file itself cannot be read.
func Read(data []byte) ([]spec.Request, error) {
	text := string(data)
	// Bytes that need no decoding stay as they are, so that data fields keep their lengths.
	if !strings.Contains(text, "8=FIX") {
		var err error
		if text, err = sheet.Text(data); err != nil {
			return nil, err
		}
	}
	var requests []spec.Request
	for _, passage := range passages(text) {
		request, err := passage.read()
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", 1+strings.Count(text[:passage.offset], "\n"), err)
		}
		requests = append(requests, request...)
	}
	if len(requests) == 0 {
		return nil, errors.New("there is no FIX trade report; it must start with 8=FIX.4.4 or 8=FIXT.1.1 and have 35=AE")
	}
	return requests, nil
}

// passage is a message and the text up to the next one. The text before the
// first message is a passage with no separator.
type passage struct {
	offset          int
	text, separator string
}

func passages(text string) []passage {
	found := []passage{{text: text}}
	for _, at := range messageStart.FindAllStringSubmatchIndex(text, -1) {
		start, separator := at[0], text[at[2]:at[3]]
		// This is some other tag, as in 58=FIX.4.4.
		if before := text[:start]; before != strings.TrimRight(before, decimalDigits) && !strings.HasSuffix(before, separator) {
			continue
		}
		last := &found[len(found)-1]
		last.text = text[last.offset:start]
		found = append(found, passage{start, text[start:], separator})
	}
	return found
}

const decimalDigits = "0123456789"

// read returns the passage's request, if it has one.
func (p passage) read() ([]spec.Request, error) {
	if p.separator == "" {
		return nil, checkNoLostTrade(p.text)
	}
	text := p.withSOH()
	msgType, length := codec.Frame(text)
	if length == 0 {
		return nil, errors.New("the message has no CheckSum (10), so it may be cut short; it must end with 10= and three digits")
	}
	// With no separator after it, the checksum has run on into the rest of the line.
	sum := strings.LastIndex(text[:length], "\x0110=") + len("\x0110=")
	rest := strings.TrimLeft(text[sum:], decimalDigits)
	if err := checkNoLostTrade(rest); err != nil || slices.Contains(notRequests, msgType) {
		return nil, err
	}
	request, err := codec.Decode([]byte(text[:len(text)-len(rest)] + "\x01"))
	return []spec.Request{request}, err
}

// lineBreak matches where a person has broken a long message after a field.
var lineBreak = regexp.MustCompile(`\x01[ \t]*[\r\n]\s*(\d+=)`)

func (p passage) withSOH() string {
	return lineBreak.ReplaceAllString(strings.ReplaceAll(p.text, p.separator, "\x01"), "\x01$1")
}

// checkNoLostTrade keeps a trade whose start is damaged from being skipped as a log's prefix.
func checkNoLostTrade(skipped string) error {
	if strings.Contains(skipped, "35=AE") {
		return errors.New("a trade report here or just after has no BeginString (8); it must start with 8=FIX.4.4 or 8=FIXT.1.1")
	}
	return nil
}
