package genaiclickhouseextension

import (
	"context"
	"fmt"
	"os"

	"go.opentelemetry.io/collector/component"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/clickhousestore"
)

// storeExtension is the store itself, from its start on.
type storeExtension struct {
	*clickhousestore.Store
	cfg    *Config
	logger *zap.Logger
}

var _ store.Backend = (*storeExtension)(nil)

func (e *storeExtension) Start(ctx context.Context, _ component.Host) error {
	host, _ := os.Hostname() // the store has a name to fall back on
	opts := clickhousestore.Options{
		Endpoints: e.cfg.Endpoints, Database: e.cfg.Database, Username: e.cfg.Username, Password: string(e.cfg.Password),
		Cluster: e.cfg.Cluster, Replicated: e.cfg.Replicated, CreateSchema: e.cfg.CreateSchema, Settings: e.cfg.Settings,
		SettleAfter: e.cfg.SettleAfter, WriterName: host, AuditKey: string(e.cfg.AuditKey), Logger: e.logger,
	}
	var err error
	if tls := e.cfg.TLS.Get(); tls != nil {
		if opts.TLS, err = tls.LoadTLSConfig(ctx); err != nil {
			return fmt.Errorf("tls: %w", err)
		}
	}
	e.Store, err = clickhousestore.Open(ctx, opts)
	return err
}

func (e *storeExtension) Shutdown(context.Context) error {
	if e.Store == nil {
		return nil
	}
	return e.Close()
}
