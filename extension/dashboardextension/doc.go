// Package dashboardextension serves the API, the web UI and an MCP server over stored turns.
package dashboardextension
