package demo

import "time"

// servicePrefix keeps made-up turns apart from real ones wherever a service is shown.
const servicePrefix = "demo-"

const (
	golang = "go"
	java   = "java"
	nodejs = "nodejs"
	python = "python"
)

type app struct {
	service, language, scope, route string
	dialect                         instrumentation
	// weight is the app's share of conversations.
	weight       int
	models       []model
	fallback     model
	instructions string
	// promptTokens is the size of the instructions and the tools' definitions.
	promptTokens         int
	caches, guarded      bool
	database, collection string
	scripts              [][]exchange
}

type cacheKind int

const (
	noCache cacheKind = iota
	freeWrites
	paidWrites
)

type model struct {
	provider, name       string
	firstToken, perToken time.Duration
	cache                cacheKind
	reasons              bool
}

type tenant struct {
	id, apiKey string
	users      []string
}

const ms = time.Millisecond

var (
	sonnet        = model{"anthropic", "claude-sonnet-4-5-20250929", 850 * ms, 14 * ms, paidWrites, false}
	haiku         = model{"anthropic", "claude-haiku-4-5-20251001", 420 * ms, 7 * ms, paidWrites, false}
	bedrockSonnet = model{"aws", "us.anthropic.claude-sonnet-4-5-20250929-v1:0", 950 * ms, 15 * ms, paidWrites, false}
	gpt41         = model{"openai", "gpt-4.1-2025-04-14", 550 * ms, 10 * ms, freeWrites, false}
	gpt4oMini     = model{"openai", "gpt-4o-mini-2024-07-18", 380 * ms, 9 * ms, freeWrites, false}
	gpt5          = model{"openai", "gpt-5-2025-08-07", 1900 * ms, 9 * ms, freeWrites, true}
	azureGPT4o    = model{"azure-openai", "gpt-4o-2024-08-06", 500 * ms, 11 * ms, freeWrites, false}
	geminiFlash   = model{"google.generative-ai", "gemini-2.5-flash", 480 * ms, 4 * ms, freeWrites, true}
	geminiPro     = model{"google.generative-ai", "gemini-2.5-pro", 1400 * ms, 7 * ms, freeWrites, true}
	// houseModel is served in-house, and so has no price until a user gives it one.
	houseModel = model{"vllm", "house-coder-32b", 260 * ms, 18 * ms, noCache, false}
)

var (
	acme    = tenant{"acme", "acme-live-01", []string{"user-1042", "user-1077", "user-1130", "user-1185", "user-1206"}}
	globex  = tenant{"globex", "globex-live-01", []string{"user-2011", "user-2058", "user-2093"}}
	initech = tenant{"initech", "initech-trial-01", []string{"user-3004", "user-3021"}}
	// A tenant is listed as often as it is busy.
	tenants = []tenant{acme, acme, {acme.id, "acme-staging-02", acme.users[:2]}, globex, globex, initech}
)

var (
	ordersServer  = &mcpServer{"orders", streamableHTTP("orders.example.com"), 140 * ms}
	githubServer  = &mcpServer{"github", streamableHTTP("github-mcp.example.com"), 380 * ms}
	searchServer  = &mcpServer{"web-search", streamableHTTP("search.example.com"), 900 * ms}
	carrierServer = &mcpServer{"carrier-tracking", sse("carrier.example.com"), 650 * ms}
	weatherServer = &mcpServer{"weather", sse("weather.example.com"), 220 * ms}
	filesServer   = &mcpServer{"filesystem", attributes{"network.transport": "pipe"}, 12 * ms}
	flightsServer = &mcpServer{"flights", attributes{"network.transport": "tcp", "network.protocol.name": "websocket"}, 520 * ms}
	ledgerServer  = &mcpServer{"ledger", attributes{"network.transport": "tcp", "network.protocol.name": "http"}, 90 * ms}
)

func streamableHTTP(host string) attributes {
	return attributes{"network.transport": "tcp", "network.protocol.name": "http", "mcp.protocol.version": "2025-06-18", "server.address": host}
}

func sse(host string) attributes {
	attrs := streamableHTTP(host)
	attrs["mcp.protocol.version"] = "2024-11-05"
	return attrs
}

var (
	support = &app{
		service: servicePrefix + "support-agent", language: python, scope: "pydantic-ai", route: "/chat", dialect: semconv,
		weight: 7, models: []model{sonnet, sonnet, haiku}, fallback: gpt41, promptTokens: 3200, caches: true, guarded: true,
		instructions: "You are the support agent of an online shop. Be brief, and look an order up before you speak of it.",
		database:     "chroma", collection: "help-centre", scripts: supportScripts,
	}
	docs = &app{
		service: servicePrefix + "docs-assistant", language: java, scope: "org.springframework.boot", route: "/api/ask", dialect: springAI,
		weight: 5, models: []model{gpt4oMini, gpt4oMini, azureGPT4o}, promptTokens: 2100, caches: true,
		instructions: "Answer from the product manual alone, in the user's language.",
		database:     "pg_vector", collection: "manual", scripts: docsScripts,
	}
	travel = &app{
		service: servicePrefix + "travel-planner", language: nodejs, scope: "ai", route: "/api/plan", dialect: vercel,
		weight: 4, models: []model{geminiFlash, geminiFlash, geminiPro}, fallback: gpt41, promptTokens: 1800, caches: true,
		instructions: "You plan business trips within the company's travel policy.", scripts: travelScripts,
	}
	research = &app{
		service: servicePrefix + "research-crew", language: python, scope: "openinference.instrumentation.langchain", route: "/research",
		dialect: openInference, weight: 2, models: []model{gpt5, bedrockSonnet}, promptTokens: 7500, caches: true,
		instructions: "Research the question, compare at least two sources, and say how sure you are.",
		database:     "qdrant", collection: "reports", scripts: researchScripts,
	}
	reviewer = &app{
		service: servicePrefix + "code-reviewer", language: golang, scope: "dagstack.logger", route: "/review", dialect: dagstack,
		weight: 2, models: []model{houseModel, gpt41}, promptTokens: 5200, caches: true,
		instructions: "Review the change for faults that tests would miss.", scripts: reviewScripts,
	}
	// invoices sends the same long instructions every time, and has never turned on the cache.
	invoices = &app{
		service: servicePrefix + "invoice-extractor", language: golang, scope: "example.com/invoices", route: "/extract", dialect: semconv,
		weight: 3, models: []model{sonnet}, promptTokens: 9000, instructions: invoiceInstructions, scripts: invoiceScripts,
	}
	apps = []*app{support, docs, travel, research, reviewer, invoices}
)
