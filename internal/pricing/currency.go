package pricing

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	baseCurrency     = "USD"
	maxCurrencies    = 300
	maxSymbolBytes   = 16
	maxCurrencyBytes = 64
)

var currencyCode = regexp.MustCompile(`^[A-Z0-9]{1,8}$`)

// Currency is a way to show amounts. Everything that is stored or computed stays in USD.
type Currency struct {
	Code   string `json:"code"`
	Symbol string `json:"symbol"`
	Name   string `json:"name,omitempty"`
	// Rate is how many of it one USD buys.
	Rate Decimal `json:"rate"`
	// Default marks a rate that is the built-in one.
	Default bool `json:"default"`
}

// Currencies lists the currencies, and says which is shown.
type Currencies struct {
	Active string `json:"active"`
	// RatesDate is the date of the default rates.
	RatesDate  string     `json:"rates_date"`
	Currencies []Currency `json:"currencies"`
}

// CurrencyChange adds a currency or changes one. An empty symbol or name leaves that as it is.
type CurrencyChange struct {
	Code   string  `json:"code"`
	Symbol string  `json:"symbol,omitempty"`
	Name   string  `json:"name,omitempty"`
	Rate   Decimal `json:"rate"`
}

// Currencies returns the currencies for display.
func (b *Book) Currencies() Currencies {
	list := b.current.Load().currencies
	list.Currencies = slices.Clone(list.Currencies)
	return list
}

// SetCurrency adds a currency or changes its rate.
func (b *Book) SetCurrency(ctx context.Context, change CurrencyChange) error {
	change, err := change.checked()
	if err != nil {
		return err
	}
	return b.edit(ctx, func(doc *document, _ *Table) error {
		switch i := doc.currencyIndex(change.Code); {
		case i >= 0:
			change.Symbol, change.Name = cmp.Or(change.Symbol, doc.Currencies[i].Symbol), cmp.Or(change.Name, doc.Currencies[i].Name)
			doc.Currencies[i] = change
		case len(doc.Currencies) >= maxCurrencies:
			return &FieldError{"code", fmt.Sprintf("cannot be added: there may be at most %d changed currencies", maxCurrencies)}
		default:
			doc.Currencies = append(doc.Currencies, change)
		}
		return nil
	})
}

// ResetCurrency gives a currency its default rate again, or removes one that was added.
func (b *Book) ResetCurrency(ctx context.Context, code string) error {
	code = upperCode(code)
	return b.edit(ctx, func(doc *document, _ *Table) error {
		i, builtIn := doc.currencyIndex(code), indexOfCurrency(defaultCurrencies, code) >= 0
		if i < 0 && !builtIn {
			return fmt.Errorf("a currency with this code was %w", ErrNotFound)
		}
		if i >= 0 {
			doc.Currencies = slices.Delete(doc.Currencies, i, i+1)
		}
		if !builtIn && upperCode(doc.ActiveCurrency) == code {
			doc.ActiveCurrency = ""
		}
		return nil
	})
}

// SetActiveCurrency chooses the currency that is shown.
func (b *Book) SetActiveCurrency(ctx context.Context, code string) error {
	code = upperCode(code)
	return b.edit(ctx, func(doc *document, _ *Table) error {
		if doc.currencyIndex(code) < 0 && indexOfCurrency(defaultCurrencies, code) < 0 {
			return &FieldError{"code", "is not a known currency: add it with its rate first"}
		}
		doc.ActiveCurrency = code
		return nil
	})
}

func (c CurrencyChange) checked() (CurrencyChange, error) {
	c.Code, c.Symbol, c.Name = upperCode(c.Code), strings.TrimSpace(c.Symbol), strings.TrimSpace(c.Name)
	rate, err := exchangeRate.parse(c.Rate)
	switch {
	case !currencyCode.MatchString(c.Code):
		return c, &FieldError{"code", "must be 1 to 8 letters or digits, such as EUR"}
	case !isPlainText(c.Symbol, maxSymbolBytes):
		return c, &FieldError{"symbol", fmt.Sprintf("must be one line of at most %d bytes", maxSymbolBytes)}
	case !isPlainText(c.Name, maxCurrencyBytes):
		return c, &FieldError{"name", fmt.Sprintf("must be one line of at most %d bytes", maxCurrencyBytes)}
	case err != nil:
		return c, &FieldError{"rate", err.Error()}
	case rate == 0:
		return c, &FieldError{"rate", "must be more than 0"}
	}
	c.Rate = exchangeRate.format(rate)
	if c.Code == baseCurrency && c.Rate != "1" {
		return c, &FieldError{"rate", "of USD is always 1"}
	}
	return c, nil
}

func currenciesOf(doc document) (Currencies, error) {
	list := slices.Clone(defaultCurrencies)
	for place, change := range doc.Currencies {
		change, err := change.checked()
		if err != nil {
			return Currencies{}, fmt.Errorf("currencies[%d]: %w", place, err)
		}
		i := indexOfCurrency(list, change.Code)
		if i < 0 {
			i, list = len(list), append(list, Currency{Symbol: change.Code})
		}
		list[i] = Currency{Code: change.Code, Symbol: cmp.Or(change.Symbol, list[i].Symbol), Name: cmp.Or(change.Name, list[i].Name), Rate: change.Rate}
	}
	active := cmp.Or(upperCode(doc.ActiveCurrency), baseCurrency)
	if indexOfCurrency(list, active) < 0 {
		return Currencies{}, fmt.Errorf("active_currency %q is not a known currency", active)
	}
	return Currencies{Active: active, RatesDate: defaultRatesDate, Currencies: list}, nil
}

func (d *document) currencyIndex(code string) int {
	return slices.IndexFunc(d.Currencies, func(c CurrencyChange) bool { return upperCode(c.Code) == code })
}

func indexOfCurrency(list []Currency, code string) int {
	return slices.IndexFunc(list, func(c Currency) bool { return c.Code == code })
}

func upperCode(code string) string { return strings.ToUpper(strings.TrimSpace(code)) }
