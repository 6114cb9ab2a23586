//go:build !windows

package launch

import "go.opentelemetry.io/collector/otelcol"

func runService(otelcol.CollectorSettings) (isService bool, err error) { return false, nil }
