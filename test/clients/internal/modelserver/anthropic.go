package modelserver

import (
	"encoding/json"
	"net/http"
)

func writeMessage(w http.ResponseWriter, asked request, r reply) {
	// Anthropic counts the cache apart from input.
	usage := object{
		"input_tokens": r.Input - r.CacheRead - r.CacheWrite, "output_tokens": r.Output,
		"cache_read_input_tokens": r.CacheRead, "cache_creation_input_tokens": r.CacheWrite,
	}
	message := object{"id": r.id, "type": "message", "role": "assistant", "model": r.Model, "content": []object{}, "usage": usage}
	block, delta, stop := object{"type": "text", "text": ""}, object{"type": "text_delta", "text": r.text}, "end_turn"
	if r.Tool != "" {
		block = object{"type": "tool_use", "id": "toolu_" + r.id, "name": r.Tool, "input": object{}}
		delta, stop = object{"type": "input_json_delta", "partial_json": r.arguments}, "tool_use"
	}
	if !asked.Stream {
		if r.Tool != "" {
			block["input"] = json.RawMessage(r.arguments)
		} else {
			block["text"] = r.text
		}
		message["content"], message["stop_reason"] = []object{block}, stop
		writeJSON(w, http.StatusOK, message)
		return
	}
	writeEvent(w, object{"type": "message_start", "message": message})
	writeEvent(w, object{"type": "content_block_start", "index": 0, "content_block": block})
	writeEvent(w, object{"type": "content_block_delta", "index": 0, "delta": delta})
	writeEvent(w, object{"type": "content_block_stop", "index": 0})
	writeEvent(w, object{"type": "message_delta", "delta": object{"stop_reason": stop}, "usage": usage})
	writeEvent(w, object{"type": "message_stop"})
}
