package message

import (
	"encoding/json"
	"strings"
)

// Documents returns the documents in what a retrieval found.
func Documents(found []any) []Document {
	if len(found) == 1 {
		wrapper, _ := found[0].(Object)
		if inner := First(wrapper, "documents", "output", "results"); inner != nil {
			found = AsList(inner)
		}
	}
	var documents []Document
	for _, value := range found {
		if document := documentOf(value); document != (Document{}) {
			documents = append(documents, document)
		}
	}
	return documents
}

func documentOf(value any) Document {
	fields, ok := value.(Object)
	if !ok {
		return Document{Content: ArgumentsText(value)}
	}
	if inner, ok := firstObject(fields, "document", "kwargs"); ok {
		fields = inner
	}
	// Flat dialects put a prefix before each member.
	short := make(Object, len(fields))
	for key, value := range fields {
		short[key[strings.LastIndexByte(key, '.')+1:]] = value
	}
	document := Document{
		ID:       FirstText(short, "id"),
		Content:  ResultText(First(short, "content", "page_content", "pageContent", "text", "document", "entity")),
		Metadata: FirstText(short, "metadata", "path"),
	}
	var score float64
	if json.Unmarshal([]byte(FirstText(short, "score", "distance")), &score) == nil {
		document.Score = &score
	}
	return document
}
