package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// vectorStores reads the spans of vector databases, whoever instruments them.
var vectorStores = dialect{
	keys: spellings{
		fieldDatabase:          {"db.system.name", "db.system"},
		fieldDatabaseOperation: {"db.operation.name", "db.operation"},
		fieldCollection:        {"db.collection.name"},
		fieldTopK:              {"db.vector.query.top_k", "db.n_results", "db.chroma.query.n_results", "pinecone.query.top_k"},
		fieldThreshold:         {"db.vector.query.similarity_threshold"},
		fieldDocuments:         {"db.vector.query.response.documents.count", "db.response.returned_rows", "db.ids_count"},
	},
	hints: []string{"db.system.name", "db.system", "db.vector.query.top_k"},
	names: []string{"db.vector.client.operation"},
	content: contentKeys{
		slotQuery:     "db.vector.query.content ?db.query.text",
		slotDocuments: "db.vector.query.response.documents db.query.retrieved_documents",
		slotOther:     "db.vector.query.filter",
	},
	structure: structureKeys{
		RoleStructural: "db.search.similarity_metric",
		RoleCount:      "db.{vector.dimension_count,vector_count}",
	},
	eventPrefixes: []string{"db.vector."},
	read: func(r *reading) {
		if r.has(fieldOperation) {
			return
		}
		if r.has(fieldTopK) || r.name() == "db.vector.client.operation" || containsAny(strings.ToLower(r.text(fieldDatabase)),
			"vector", "chroma", "pinecone", "qdrant", "weaviate", "milvus", "lancedb", "marqo", "faiss") {
			r.decideByDatabase()
		}
	},
}

// decideByDatabase decides that a span is an operation on a vector store, of which only a search is RAG.
func (r *reading) decideByDatabase() {
	operation := r.text(fieldDatabaseOperation)
	if operation == "" {
		operation = r.name()[strings.LastIndexAny(r.name(), ". ")+1:]
	}
	switch operation = strings.ToLower(operation); {
	case r.has(fieldTopK) || containsAny(operation, "query", "search", "retrieve", "near"):
		operation = turn.OperationQuery
	case containsAny(operation, "add", "insert", "upsert", "upload"):
		operation = "add"
	case strings.Contains(operation, "delete"):
		operation = "delete"
	default:
		operation = "other"
	}
	r.decide(turn.KindRetrieval, operation)
}

func (r *reading) retrievalFacts() *turn.TargetFacts {
	return &turn.TargetFacts{
		Name: r.fact(fieldCollection), Server: r.fact(fieldDatabase),
		TopK: r.count(fieldTopK), Documents: r.count(fieldDocuments), Threshold: r.number(fieldThreshold),
		DocumentTokens: documentTokens(r.span),
	}
}
