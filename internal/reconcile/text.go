package reconcile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MaxFileBytes bounds a file once it is unpacked.
const MaxFileBytes = 64 << 20

func unpack(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, nil
	}
	packed, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	data, err = io.ReadAll(io.LimitReader(packed, MaxFileBytes+1))
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("it is larger than %d MiB: export fewer days, or sums by day", MaxFileBytes>>20)
	}
	return data, err
}

// decode returns UTF-8 with plain line ends. guessed is set for a code page, which nothing in a file names.
func decode(data []byte) (text []byte, guessed bool, err error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var from encoding.Encoding
	switch {
	case starts("PK\x03\x04") || starts("\xd0\xcf\x11\xe0"):
		return nil, false, errors.New("it is a workbook or an archive: save the sheet as CSV")
	case starts("%PDF"):
		return nil, false, errors.New("it is a PDF: export the usage or the costs as CSV")
	case starts("\xfe\xff") || starts("\x00"):
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xff\xfe") || len(data) > 1 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		from, guessed = charmap.Windows1252, true
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, false, err
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, false, errors.New("it is not UTF-8 or UTF-16 text: save it as UTF-8")
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a")
	if bytes.IndexByte(data, '\n') < 0 {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	return data, guessed, nil
}
