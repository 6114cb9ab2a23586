package cachebreak

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Cause is why a cache broke.
type Cause string

// The causes, in the order in which a provider meets them.
const (
	CauseModel          Cause = "model_changed"
	CauseToolsChanged   Cause = "tools_changed"
	CauseToolsReordered Cause = "tools_reordered"
	CauseSystemTime     Cause = "time_in_system_prompt"
	CauseSystemChanged  Cause = "system_prompt_changed"
	CauseHistory        Cause = "history_rewritten"
	CausePause          Cause = "pause"
	CauseUnknown        Cause = "unknown"
)

var advice = map[Cause]struct{ title, mend string }{
	CauseModel:          {"another model", "Keep a conversation on one model: each has a cache of its own."},
	CauseToolsChanged:   {"changed tools", "Offer the same tools throughout a conversation, and narrow them with the tool choice."},
	CauseToolsReordered: {"reordered tools", "Sort the tools by name, and the keys of their schemas, before each call."},
	CauseSystemTime:     {"a time in the system prompt", "Move the time to the newest message, or give only the date."},
	CauseSystemChanged:  {"a changed system prompt", "Move what varies out of the system prompt, to the newest message."},
	CauseHistory:        {"a rewritten history", "Only add to the history. Trim it seldom, and by much at once."},
	CausePause:          {"a pause", "Ask the provider to keep the cache for longer, if such pauses are usual."},
	CauseUnknown:        {"a cause that its spans do not show", "Have the SDK record the messages and the tools' definitions, if it does not."},
}

// Title names the cause within a sentence.
func (c Cause) Title() string { return advice[c].title }

// Mend says what to do about the cause.
func (c Cause) Mend() string { return advice[c].mend }

func explain(before, now *sent, r relation, tools Tools) (Cause, string) {
	cause, detail := firstChange(before, now, r, tools)
	pause := now.start.Sub(before.start)
	switch paused := pause > before.life; {
	case cause != "" && paused:
		return cause, fmt.Sprintf("%s The pause of %s may have been enough alone.", detail, spoken(pause))
	case cause != "":
		return cause, detail
	case paused:
		return CausePause, fmt.Sprintf("The call came %s after the one before, and the cache is sure to last only %s.", spoken(pause), spoken(before.life))
	case r == continues && now.unseen == 0:
		return CauseUnknown, "Nothing that the spans show has changed. A setting such as the tool choice may have, or the provider dropped its cache."
	}
	return CauseUnknown, "The spans do not show enough of the prompt to tell what changed."
}

func firstChange(before, now *sent, r relation, tools Tools) (Cause, string) {
	systemWas, systemIs := before.hashes.Of(turn.HashedSystem), now.hashes.Of(turn.HashedSystem)
	switch {
	case !sameModel(before, now):
		return CauseModel, fmt.Sprintf("The call went to %s, and the one before to %s.", now.model, before.model)
	case before.toolSet != now.toolSet:
		return toolChange(tools(before.toolSet), tools(now.toolSet))
	case clockChanged(before, now):
		return CauseSystemTime, "The system prompt holds a time of day, which was not that of the call before."
	case systemWas != systemIs:
		return CauseSystemChanged, "The system prompt was not that of the call before."
	case r == rewrites:
		return CauseHistory, "Messages of the call before were changed or left out."
	}
	return "", ""
}

func toolChange(was, is []turn.Definition) (Cause, string) {
	if was == nil || is == nil {
		return CauseToolsChanged, "The tools were not those of the call before."
	}
	versions := make(map[string]string, len(was))
	for _, tool := range was {
		versions[tool.Name] = tool.Version
	}
	var added, reworded, removed []string
	for _, tool := range is {
		if version, known := versions[tool.Name]; !known {
			added = append(added, tool.Name)
		} else if version != tool.Version {
			reworded = append(reworded, tool.Name)
		}
		delete(versions, tool.Name)
	}
	for _, tool := range was {
		if _, gone := versions[tool.Name]; gone {
			removed = append(removed, tool.Name)
		}
	}
	changes := slices.Concat(listed("added", added), listed("removed", removed), listed("redefined", reworded))
	if len(changes) == 0 {
		return CauseToolsReordered, "The tools were those of the call before, but they or the keys of their schemas came in another order."
	}
	return CauseToolsChanged, "Tools were " + strings.Join(changes, " and ") + "."
}

func listed(verb string, names []string) []string {
	const most = 3
	if len(names) == 0 {
		return nil
	}
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return []string{fmt.Sprintf("%s (%s)", verb, strings.Join(names, ", "))}
}

func spoken(d time.Duration) string {
	if d >= 2*time.Hour {
		return fmt.Sprintf("%.0f hours", d.Hours())
	}
	return fmt.Sprintf("%.0f minutes", (d + time.Minute - 1).Truncate(time.Minute).Minutes())
}
