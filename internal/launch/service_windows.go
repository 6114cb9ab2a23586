package launch

import (
	"go.opentelemetry.io/collector/otelcol"
	"golang.org/x/sys/windows/svc"
)

// runService runs the collector as a Windows service, if it was started as one.
func runService(settings otelcol.CollectorSettings) (isService bool, err error) {
	if isService, err = svc.IsWindowsService(); !isService {
		return false, err
	}
	return true, svc.Run("", otelcol.NewSvcHandler(settings))
}
