// Package addressprovider splits an address in a config, for settings that take host and port apart:
// ${address:host:localhost:8888} is "localhost" and ${address:port:localhost:8888} is 8888.
package addressprovider

import (
	"context"
	"fmt"
	"net"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/confmap"
)

const scheme = "address"

type provider struct{}

// NewFactory returns the factory of the address provider.
func NewFactory() confmap.ProviderFactory {
	return confmap.NewProviderFactory(func(confmap.ProviderSettings) confmap.Provider { return provider{} })
}

func (provider) Retrieve(_ context.Context, uri string, _ confmap.WatcherFunc) (*confmap.Retrieved, error) {
	part, address, _ := strings.Cut(strings.TrimPrefix(uri, scheme+":"), ":")
	host, portText, splitErr := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	switch {
	case part != "host" && part != "port":
		return nil, fmt.Errorf("%q must ask for the host or the port, as in address:port:localhost:8888", uri)
	case splitErr != nil || portErr != nil:
		return nil, fmt.Errorf("the address %q must be a host and a port, such as localhost:8888", address)
	case part == "host":
		return confmap.NewRetrieved(host)
	}
	return confmap.NewRetrieved(int(port))
}

func (provider) Scheme() string { return scheme }

func (provider) Shutdown(context.Context) error { return nil }
