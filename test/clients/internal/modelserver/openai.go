package modelserver

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"
)

func writeChatCompletion(w http.ResponseWriter, asked request, r reply) {
	envelope := func(kind string, usage any, choices ...object) object {
		return object{
			"id": r.id, "object": kind, "created": time.Now().Unix(), "model": r.Model, "usage": usage,
			"choices": append([]object{}, choices...),
		}
	}
	usage := object{
		"prompt_tokens": r.Input, "completion_tokens": r.Output, "total_tokens": r.Input + r.Output,
		"prompt_tokens_details":     object{"cached_tokens": r.CacheRead},
		"completion_tokens_details": object{"reasoning_tokens": r.Reasoning},
	}
	message, finish := object{"role": "assistant", "content": r.text}, "stop"
	if r.Tool != "" {
		call := object{"index": 0, "id": "call_" + r.id, "type": "function", "function": object{"name": r.Tool, "arguments": r.arguments}}
		message, finish = object{"role": "assistant", "content": nil, "tool_calls": []object{call}}, "tool_calls"
	}
	if !asked.Stream {
		writeJSON(w, http.StatusOK, envelope("chat.completion", usage, object{"index": 0, "message": message, "finish_reason": finish}))
		return
	}

	const chunk = "chat.completion.chunk"
	if r.Tool != "" {
		writeEvent(w, envelope(chunk, nil, object{"index": 0, "delta": message, "finish_reason": nil}))
	} else {
		for word := range strings.SplitAfterSeq(r.text, " ") {
			writeEvent(w, envelope(chunk, nil, object{"index": 0, "delta": object{"role": "assistant", "content": word}, "finish_reason": nil}))
		}
	}
	writeEvent(w, envelope(chunk, nil, object{"index": 0, "delta": object{}, "finish_reason": finish}))
	if asked.StreamOptions.IncludeUsage {
		writeEvent(w, envelope(chunk, usage))
	}
	fmt.Fprint(w, "data: [DONE]\n\n")
}

func writeResponse(w http.ResponseWriter, _ request, r reply) {
	item := object{
		"type": "message", "id": "msg_" + r.id, "role": "assistant", "status": "completed",
		"content": []object{{"type": "output_text", "text": r.text, "annotations": []object{}}},
	}
	if r.Tool != "" {
		item = object{"type": "function_call", "id": "fc_" + r.id, "call_id": "call_" + r.id, "name": r.Tool, "arguments": r.arguments}
	}
	writeJSON(w, http.StatusOK, object{
		"id": r.id, "object": "response", "created_at": time.Now().Unix(), "status": "completed", "model": r.Model,
		"output": []object{item}, "tools": []object{}, "tool_choice": "auto", "parallel_tool_calls": true,
		"usage": object{
			"input_tokens": r.Input, "output_tokens": r.Output, "total_tokens": r.Input + r.Output,
			"input_tokens_details":  object{"cached_tokens": r.CacheRead, "cache_write_tokens": 0},
			"output_tokens_details": object{"reasoning_tokens": r.Reasoning},
		},
	})
}

func writeEmbeddings(w http.ResponseWriter, asked request, r reply) {
	var texts []json.RawMessage
	_ = json.Unmarshal(asked.Input, &texts) // The input may also be a single text.
	var vector any = []float32{0.6, 0.8}
	if asked.EncodingFormat == "base64" {
		packed, _ := binary.Append(nil, binary.LittleEndian, vector)
		vector = base64.StdEncoding.EncodeToString(packed)
	}
	var data []object
	for i := range max(len(texts), 1) {
		data = append(data, object{"object": "embedding", "index": i, "embedding": vector})
	}
	writeJSON(w, http.StatusOK, object{
		"object": "list", "model": r.Model, "data": data, "usage": object{"prompt_tokens": r.Input, "total_tokens": r.Input},
	})
}
