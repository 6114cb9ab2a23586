package pricing

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
)

const documentFormat = 1

// document is what users have set through the API, as a store keeps it.
type document struct {
	Format         int              `json:"format"`
	Overrides      []Override       `json:"overrides"`
	Currencies     []CurrencyChange `json:"currencies,omitempty"`
	ActiveCurrency string           `json:"active_currency,omitempty"`
}

func parseDocument(data []byte) (document, error) {
	doc := document{Format: documentFormat, Overrides: []Override{}}
	text, err := utf8Text(data)
	if err != nil || len(bytes.TrimSpace(text)) == 0 {
		return doc, err
	}
	if err := json.Unmarshal(text, &struct {
		Format *int `json:"format"`
	}{&doc.Format}); err != nil {
		return doc, withLine(err, text)
	}
	if doc.Format != documentFormat {
		return doc, fmt.Errorf("format %d is not known to this version, which reads format %d", doc.Format, documentFormat)
	}
	// A misspelt member would give a wrong price now, and be lost on the next save.
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&doc); err != nil {
		return doc, err
	}
	return doc, nil
}

func (d document) clone() document {
	d.Overrides, d.Currencies = slices.Clone(d.Overrides), slices.Clone(d.Currencies)
	return d
}

func (d document) encode() ([]byte, error) {
	data, err := json.MarshalIndent(d, "", "  ")
	return append(data, '\n'), err
}
