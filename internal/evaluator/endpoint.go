package evaluator

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

const (
	apiOpenAI    = "openai"
	apiAnthropic = "anthropic"

	defaultTimeout   = time.Minute
	defaultMaxTokens = 1024
	maxReplyBytes    = 1 << 20
	maxRetryAfter    = time.Minute
)

// JudgeConfig is a model that evaluators may ask. docs/evaluators.md describes each key.
type JudgeConfig struct {
	// Client holds endpoint, timeout, tls, headers and the other settings of an HTTP client.
	Client confighttp.ClientConfig `mapstructure:",squash"`
	Name   string                  `mapstructure:"name"`
	API    string                  `mapstructure:"api"`
	Model  string                  `mapstructure:"model"`
	APIKey configopaque.String     `mapstructure:"api_key"`
	// Provider says whose prices apply. The default is the API's name.
	Provider     string  `mapstructure:"provider"`
	MaxTokens    int64   `mapstructure:"max_tokens"`
	MaxUSDPerDay float64 `mapstructure:"max_usd_per_day"`
}

// Validate checks a judge, and never quotes its endpoint, which may hold a key.
func (cfg JudgeConfig) Validate() error {
	_, err := NewJudge(cfg, http.DefaultClient)
	return err
}

// Judge is a JudgeConfig that is ready to be called.
type Judge struct {
	JudgeConfig
	client *http.Client
	url    *url.URL
	cap    pricing.Amount
	// openCalls counts the calls that have money set aside. The budget's lock guards it.
	openCalls int
}

// NewJudge checks a config, and gives it the client that is to make its calls.
func NewJudge(cfg JudgeConfig, client *http.Client) (*Judge, error) {
	cfg.API = cmp.Or(cfg.API, apiOpenAI)
	endpoint, urlErr := url.Parse(cfg.Client.Endpoint)
	limit, capErr := pricing.ParseAmount(strconv.FormatFloat(cfg.MaxUSDPerDay, 'f', 9, 64))
	switch {
	case !namePattern.MatchString(cfg.Name):
		return nil, errors.New("name must be 1 to 64 letters, digits, dashes or underscores")
	case cfg.API != apiOpenAI && cfg.API != apiAnthropic:
		return nil, errors.New("api must be openai, which most servers speak, or anthropic")
	case urlErr != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https":
		return nil, errors.New("endpoint must be the API's base URL, such as https://api.openai.com/v1")
	case cfg.Model == "":
		return nil, errors.New("model is required")
	case cfg.MaxTokens < 0 || cfg.MaxTokens > 1e6:
		return nil, errors.New("max_tokens must be from 1 to 1000000")
	case capErr != nil || limit.IsZero():
		return nil, errors.New("max_usd_per_day must be the most that this judge may spend in a day, such as 5")
	}
	path := "chat/completions"
	if cfg.API == apiAnthropic {
		endpoint.Path, path = strings.TrimSuffix(strings.TrimRight(endpoint.Path, "/"), "/v1"), "v1/messages"
	}
	own := *client
	// A redirect would take the key and the transcript to an address that the config does not name.
	own.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	own.Timeout = cmp.Or(cfg.Client.Timeout, defaultTimeout)
	return &Judge{JudgeConfig: cfg, client: &own, url: endpoint.JoinPath(path), cap: limit}, nil
}

func (j *Judge) provider() string { return cmp.Or(j.Provider, j.API) }
func (j *Judge) maxTokens() int64 { return cmp.Or(j.MaxTokens, defaultMaxTokens) }

type reply struct {
	text                      string
	inputTokens, outputTokens int64
	hasUsage                  bool
}

// failure quotes neither the endpoint nor its reply, since either may hold the key.
type failure struct {
	summary     string
	mayBeBilled bool
	retryAfter  time.Duration
}

func (j *Judge) call(ctx context.Context, instructions, data string) (reply, *failure) {
	request, err := j.request(ctx, instructions, data)
	if err != nil {
		return reply{}, &failure{summary: "The request cannot be made.", retryAfter: noRetry}
	}
	response, err := j.client.Do(request)
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return reply{}, &failure{summary: "The endpoint cannot be reached."}
	} else if err != nil {
		return reply{}, &failure{summary: "The endpoint gave no answer in time, or the connection failed.", mayBeBilled: true}
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return reply{}, failureOf(response)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	if err != nil {
		return reply{}, &failure{summary: "The endpoint's reply broke off.", mayBeBilled: true}
	}
	return j.readReply(gjson.ParseBytes(body)), nil
}

func failureOf(response *http.Response) *failure {
	code := response.StatusCode
	failed := &failure{summary: fmt.Sprintf("The endpoint answered %d %s.", code, http.StatusText(code)), retryAfter: noRetry}
	if code == http.StatusTooManyRequests || code == http.StatusRequestTimeout || code >= http.StatusInternalServerError {
		seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
		failed.retryAfter = min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	// A gateway that gave up waiting does not stop the model.
	failed.mayBeBilled = code == http.StatusGatewayTimeout
	return failed
}

func (j *Judge) request(ctx context.Context, instructions, data string) (*http.Request, error) {
	type message = map[string]string
	body, header := map[string]any{"model": j.Model}, http.Header{"Content-Type": {"application/json"}}
	question, limit := message{"role": "user", "content": data}, "max_tokens"
	if j.API == apiAnthropic {
		body["system"], body["messages"] = instructions, []message{question}
		header.Set("Anthropic-Version", "2023-06-01")
		header.Set("X-Api-Key", string(j.APIKey))
	} else {
		body["messages"] = []message{{"role": "system", "content": instructions}, question}
		if j.APIKey != "" {
			header.Set("Authorization", "Bearer "+string(j.APIKey))
		}
		// OpenAI's reasoning models refuse the older name, and other servers may not know the newer.
		if host := j.url.Hostname(); strings.HasSuffix(host, "api.openai.com") || strings.HasSuffix(host, ".azure.com") {
			limit = "max_completion_tokens"
		}
	}
	body[limit] = j.maxTokens()
	encoded, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, j.url.String(), bytes.NewReader(encoded))
	if err == nil {
		request.Header = header
	}
	return request, err
}

func (j *Judge) readReply(body gjson.Result) reply {
	text, input, output := body.Get("choices.0.message.content"), body.Get("usage.prompt_tokens"), body.Get("usage.completion_tokens")
	if j.API == apiAnthropic {
		text, input, output = body.Get(`content.#(type=="text").text`), body.Get("usage.input_tokens"), body.Get("usage.output_tokens")
	}
	// Some servers leave reasoning out of the completion's count, and have it only in the total.
	outputTokens := max(output.Int(), body.Get("usage.total_tokens").Int()-input.Int())
	hasUsage := input.Int() > 0 && outputTokens > 0 && max(input.Int(), outputTokens) < 1e9
	return reply{text: text.Str, inputTokens: input.Int(), outputTokens: outputTokens, hasUsage: hasUsage}
}
