package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/novate-fx/novate/spec/sheet"
)

// tradeFile is a file of FpML or FIX.
type tradeFile struct {
	name  string
	data  []byte
	isFIX bool
}

// readTradeFile takes the name - for standard input.
func readTradeFile(name string, stdin io.Reader) (tradeFile, error) {
	data, err := readBounded(name, stdin)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("the file cannot be read: %w", cause.Err)
	}
	return tradeFile{name, data, isFIX(data)}, err
}

func readBounded(name string, from io.Reader) ([]byte, error) {
	const largest = 256 << 20
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		from = file
	}
	data, err := io.ReadAll(io.LimitReader(from, largest+1))
	if len(data) > largest {
		return nil, fmt.Errorf("the file is larger than %d MiB; split it", largest>>20)
	}
	return data, err
}

// isFIX goes by content and not by name. A FIX log may start with < as XML does,
// and FpML may quote FIX, so whichever shows itself first decides.
func isFIX(data []byte) bool {
	text, err := sheet.Text(data)
	if err != nil {
		text = string(data)
	}
	before, _, found := strings.Cut(text, "8=FIX")
	if !found {
		return strings.Contains(text, "35=") && !strings.Contains(text, "</")
	}
	return !strings.Contains(before, "<?xml") && !strings.Contains(before, "xmlns")
}
