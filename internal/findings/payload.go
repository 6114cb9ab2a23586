package findings

import (
	"encoding/json"
	"fmt"
	"strings"
)

const (
	formatJSON  = "json"
	formatSlack = "slack"

	slackTurns = 5
	// slackRunes keeps a text under Slack's limit of 3,000 characters, escaped or not.
	slackRunes = 500
)

var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func payload(format string, found *Finding, dashboard string) ([]byte, error) {
	dashboard = strings.TrimRight(dashboard, "/")
	if format == formatSlack {
		return json.Marshal(slackMessage(found, dashboard))
	}
	urls := make([]string, len(found.TraceIDs))
	for i, id := range found.TraceIDs {
		urls[i] = dashboard + "/traces/" + id.String()
	}
	return json.Marshal(struct {
		*Finding
		URLs []string `json:"trace_urls"`
	}{found, urls})
}

// slackMessage puts all that came from telemetry in plain text, where it can mention nobody and link nowhere.
func slackMessage(found *Finding, dashboard string) map[string]any {
	type object = map[string]any
	section := func(text string) object {
		return object{"type": "section", "text": object{"type": "plain_text", "text": slackText(text), "emoji": false}}
	}
	headline := fmt.Sprintf("[%s] %s", found.Severity, found.Title)
	detail := found.Detail
	for _, fact := range [][2]string{{"Service", found.Service}, {"Tenant", found.TenantID}, {"At stake (USD)", found.Cost}} {
		if fact[1] != "" {
			detail += "\n" + fact[0] + ": " + fact[1]
		}
	}
	links := []string{fmt.Sprintf("<%s/findings|Findings>", dashboard)}
	for _, id := range found.TraceIDs[:min(len(found.TraceIDs), slackTurns)] {
		links = append(links, fmt.Sprintf("<%s/traces/%s|%.8s>", dashboard, id, id))
	}
	return object{"text": slackText(headline), "mrkdwn": false, "blocks": []object{
		section(headline), section(detail),
		{"type": "context", "elements": []object{{"type": "mrkdwn", "text": strings.Join(links, " · ")}}},
	}}
}

func slackText(text string) string {
	return slackEscaper.Replace(fmt.Sprintf("%.*s", slackRunes, text))
}
