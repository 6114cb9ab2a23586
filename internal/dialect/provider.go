package dialect

import "strings"

const (
	providerAnthropic = "anthropic"
	providerBedrock   = "aws.bedrock"
)

// providers maps a name, in lower case and without punctuation, to its spelling in the conventions.
var providers = map[string]string{
	"openai": "openai", "anthropic": providerAnthropic, "claude": providerAnthropic,
	"awsbedrock": providerBedrock, "bedrock": providerBedrock, "bedrockconverse": providerBedrock,
	"amazonbedrock": providerBedrock, "aws": providerBedrock, "amazon": providerBedrock,
	"azureaiopenai": "azure.ai.openai", "azaiopenai": "azure.ai.openai", "azureopenai": "azure.ai.openai", "azure": "azure.ai.openai",
	"azureaiinference": "azure.ai.inference", "azaiinference": "azure.ai.inference", "azureai": "azure.ai.inference",
	"azureaifoundry": "azure.ai.inference",
	"gcpgemini":      "gcp.gemini", "gemini": "gcp.gemini", "googleaigemini": "gcp.gemini", "googlegenerativeai": "gcp.gemini",
	"googleai": "gcp.gemini", "googleaistudio": "gcp.gemini", "googlegla": "gcp.gemini",
	"gcpgenai": "gcp.gen_ai", "googlegenai": "gcp.gen_ai", "google": "gcp.gen_ai",
	"gcpvertexai": "gcp.vertex_ai", "vertexai": "gcp.vertex_ai", "vertex": "gcp.vertex_ai", "googlevertex": "gcp.vertex_ai",
	"googlevertexai": "gcp.vertex_ai", "googlevertexaigemini": "gcp.vertex_ai", "googlevertexaianthropic": "gcp.vertex_ai",
	"vertexanthropic": "gcp.vertex_ai", "bedrockanthropic": providerBedrock,
	"mistralai": "mistral_ai", "mistral": "mistral_ai", "xai": "x_ai", "moonshotai": "moonshot_ai", "moonshot": "moonshot_ai",
	"ibmwatsonxai": "ibm.watsonx.ai", "watsonx": "ibm.watsonx.ai",
	"cohere": "cohere", "deepseek": "deepseek", "groq": "groq", "perplexity": "perplexity", "ollama": "ollama",
}

// modelFamilies names the provider of a model whose span names none.
var modelFamilies = []struct{ prefix, provider string }{
	{"gpt-oss", ""}, {"gpt-", "openai"}, {"chatgpt-", "openai"}, {"o1", "openai"}, {"o3", "openai"}, {"o4-", "openai"},
	{"text-embedding-3", "openai"}, {"text-embedding-ada", "openai"}, {"claude-", providerAnthropic},
	{"gemini-", "gcp.gen_ai"}, {"models/gemini-", "gcp.gemini"}, {"grok-", "x_ai"},
	{"anthropic.", providerBedrock}, {"amazon.", providerBedrock}, {"us.", providerBedrock}, {"eu.", providerBedrock},
	{"apac.", providerBedrock}, {"global.", providerBedrock}, {"arn:aws:bedrock", providerBedrock},
}

// isFramework reports whether a provider attribute holds the name of something that is no provider.
func isFramework(name string) bool {
	switch name {
	case "spring_ai", "strands-agents", "gcp.vertex.agent", "langchain", "Langchain", "langgraph", "crewai",
		"microsoft.agent_framework", "pydantic_ai", "llamaindex", "other", "OTHER", "_OTHER":
		return true
	}
	return false
}

// providerOf spells a provider as the conventions do.
func providerOf(name, model string) string {
	if name == "" {
		for _, family := range modelFamilies {
			if strings.HasPrefix(model, family.prefix) {
				return family.provider
			}
		}
		return ""
	}
	if spelt, ok := providers[name]; ok {
		return spelt
	}
	name = strings.ToLower(strings.Trim(name, `"`))
	if spelt, ok := providers[withoutPunctuation(name)]; ok {
		return spelt
	}
	// The Vercel AI SDK adds the API that was called, as in openai.chat.
	if dot := strings.LastIndexByte(name, '.'); dot > 0 {
		switch name[dot+1:] {
		case "chat", "responses", "messages", "completion", "completions", "embedding", "embeddings", "textembedding", "image", "reranking":
			name = name[:dot]
			if spelt, ok := providers[withoutPunctuation(name)]; ok {
				return spelt
			}
		}
	}
	return name
}

var withoutPunctuation = strings.NewReplacer(".", "", "_", "", "-", "", " ", "").Replace
