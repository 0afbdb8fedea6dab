package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/quickfixgo/quickfix"
)

// sealed builds a message by other means than Seal.
func sealed(fields string) string {
	text := strings.ReplaceAll(fmt.Sprintf("8=FIX.4.4|9=%d|%s", len(fields), fields), "|", "\x01")
	total := 0
	for _, b := range []byte(text) {
		total += int(b)
	}
	return fmt.Sprintf("%s10=%03d\x01", text, total%256)
}

var good = sealed("35=0|34=2|49=AAA|56=NOVATE|")

var garbled = map[string]string{
	"wrong checksum":     strings.Replace(good, "AAA", "AAB", 1),
	"short checksum":     good[:len(good)-2] + "\x01",
	"length too small":   strings.Replace(good, "9=27", "9=20", 1),
	"length too large":   strings.Replace(good, "9=27", "9=900", 1),
	"length overflows":   strings.Replace(good, "9=27", "9=99999999999999999999", 1),
	"cut short":          good[:25],
	"noise":              "GET / HTTP/1.1\r\n\r\n",
	"empty number":       sealed("35=0|34=|49=AAA|"),
	"negative number":    sealed("35=0|34=-1|49=AAA|"),
	"no number":          sealed("35=0|49=AAA|"),
	"two senders":        sealed("35=0|34=2|49=AAA|49=BBB|"),
	"two numbers":        sealed("35=0|34=2|34=|"),
	"type not third":     sealed("34=2|35=0|"),
	"tag not a number":   sealed("35=0|34=2|x=1|"),
	"no equals sign":     sealed("35=0|34=2|58|"),
	"oversized data":     sealed("35=0|34=2|212=9999|213=x|"),
	"data over trailer":  sealed("35=0|34=2|212=8|213=x|"),
	"empty data length":  sealed("35=0|34=2|212=|213=x|"),
	"length but no data": sealed("35=0|34=2|212=3|"),
}

func readAll(source io.Reader, limit int) (frames []string, tooLong bool) {
	for reader := NewReader(source, limit); ; {
		switch next, err := reader.Next(); {
		case err == nil:
			frames = append(frames, string(next))
		case errors.Is(err, ErrTooLong):
			tooLong = true
		case !errors.Is(err, ErrGarbled):
			return frames, tooLong
		}
	}
}

func TestAGarbledMessageCostsOnlyItself(t *testing.T) {
	for name, bad := range garbled {
		frames, _ := readAll(iotest.OneByteReader(strings.NewReader(good+bad+good)), 1000)
		if !slices.Equal(frames, []string{good, good}) {
			t.Errorf("%s: read %q", name, frames)
		}
	}
}

func TestSaneOddities(t *testing.T) {
	for _, fields := range []string{"35=0|34=2|212=3|213=a|b|", "35=AE|34=2|58=|", "35=AE|34=02|58=8=FIX.4.4|"} {
		if frames, _ := readAll(strings.NewReader("\r\n"+sealed(fields)), 1000); !slices.Equal(frames, []string{sealed(fields)}) {
			t.Errorf("%s: read %q", fields, frames)
		}
	}
}

func TestTheLimitIsExactAndBoundsMemory(t *testing.T) {
	if frames, tooLong := readAll(strings.NewReader(good), len(good)); len(frames) != 1 || tooLong {
		t.Error("a message at the limit was refused")
	}
	if frames, tooLong := readAll(strings.NewReader(good), len(good)-1); len(frames) != 0 || !tooLong {
		t.Error("a message over the limit was read")
	}
	reader := NewReader(strings.NewReader(strings.Repeat("x", 1<<20)), 1000)
	if _, err := reader.Next(); !errors.Is(err, ErrTooLong) || cap(reader.buffer) > 2*readSize {
		t.Errorf("endless input gave %v and a buffer of %d bytes", err, cap(reader.buffer))
	}
}

func TestForEngine(t *testing.T) {
	for given, want := range map[string]string{
		"553=me|554=old|925=new|58=|": "553=me|58=|",
		"354=6|355=a|34=9|58=x|":      "354=6|355=a 34=9|58=x|",
		"354=2|355=abc|58=x|":         "354=2|355=abc|58=x|",
	} {
		passed, err := Parse([]byte(sealed("35=AE|34=2|" + given)))
		if err != nil || string(passed.ForEngine()) != sealed("35=AE|34=2|"+want) {
			t.Errorf("%s became %q, %v", given, passed.ForEngine(), err)
		}
	}
}

// FuzzReader holds the guard to its purpose: the engine can parse whatever is
// passed on, and reads the same sender and number. Each input is tried as a
// stream and, to get past the checksum, as the fields of a message.
func FuzzReader(f *testing.F) {
	f.Add("35=0|34=2|49=AAA|212=3|213=a|b|554=x|")
	f.Add("35=0|34=2|354=3|355=a|b|554=x|93=1|89=||")
	for _, bad := range garbled {
		f.Add(bad + good)
	}
	f.Fuzz(func(t *testing.T, input string) {
		stream := input + sealed(input)
		frames, tooLong := readAll(strings.NewReader(stream), 4096)
		if slowly, _ := readAll(iotest.OneByteReader(strings.NewReader(stream)), 4096); !tooLong && !slices.Equal(frames, slowly) {
			t.Fatalf("read %q at once, but %q a byte at a time", frames, slowly)
		}
		for _, text := range frames {
			passed := Frame(text).ForEngine()
			message := quickfix.NewMessage()
			if err := quickfix.ParseMessage(message, bytes.NewBuffer(passed)); err != nil {
				t.Fatalf("the engine cannot parse %q: %v", passed, err)
			}
			number, _ := message.Header.GetInt(MsgSeqNum)
			sender, _ := message.Header.GetString(SenderCompID)
			if number != passed.Number() || sender != passed.Get(SenderCompID) || message.Body.Has(Password) {
				t.Fatalf("the engine reads %q differently", passed)
			}
		}
	})
}
