package example;

import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.openai.OpenAiTokenUsage;
import dev.langchain4j.model.output.TokenUsage;
import dev.langchain4j.observability.api.event.*;
import dev.langchain4j.observability.api.listener.*;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/** Turns an AI Service's events into spans. A stream's events come on other threads, so they are matched by id. */
final class SpanListeners {
  private final Tracer tracer;
  private final String provider;
  private final Map<UUID, Invocation> invocations = new ConcurrentHashMap<>();

  private static final class Invocation {
    Span agent;
    volatile Span call;
    /** A tool is reported only when it ends, so it is taken to start at the event before. */
    volatile Instant lastEvent = Instant.now();
  }

  SpanListeners(Tracer tracer, String provider) {
    this.tracer = tracer;
    this.provider = provider;
  }

  List<AiServiceListener<?>> listeners() {
    return List.of(
        (AiServiceStartedListener) this::started,
        (AiServiceRequestIssuedListener) this::requested,
        (AiServiceResponseReceivedListener) this::responded,
        (ToolExecutedEventListener) this::toolExecuted,
        (InputGuardrailExecutedListener) this::guardrailExecuted,
        (OutputGuardrailExecutedListener) this::guardrailExecuted,
        (AiServiceCompletedListener) event -> ended(event, null),
        (AiServiceCancelledListener) event -> ended(event, null),
        (AiServiceErrorListener) event -> ended(event, event.error()));
  }

  private Invocation invocation(AiServiceEvent event) {
    var context = event.invocationContext();
    return invocations.computeIfAbsent(
        context.invocationId(),
        id -> {
          var invocation = new Invocation();
          invocation.agent =
              tracer
                  .spanBuilder("invoke_agent " + context.methodName())
                  .setAttribute("gen_ai.operation.name", "invoke_agent")
                  .setAttribute("gen_ai.agent.name", context.interfaceName())
                  .setAttribute("gen_ai.conversation.id", String.valueOf(context.chatMemoryId()))
                  .startSpan();
          return invocation;
        });
  }

  private SpanBuilder child(Invocation invocation, String operation, String target) {
    return tracer
        .spanBuilder(operation + " " + target)
        .setParent(Context.root().with(invocation.agent))
        .setAttribute("gen_ai.operation.name", operation);
  }

  private void started(AiServiceStartedEvent event) {
    Span agent = invocation(event).agent;
    if (event.userMessage().hasSingleText()) {
      agent.setAttribute("gen_ai.prompt", event.userMessage().singleText());
    }
  }

  private void requested(AiServiceRequestIssuedEvent event) {
    Invocation invocation = invocation(event);
    String model = event.request().modelName();
    invocation.call =
        child(invocation, "chat", model)
            .setSpanKind(SpanKind.CLIENT)
            .setAttribute("gen_ai.provider.name", provider)
            .setAttribute("gen_ai.request.model", model)
            .startSpan();
  }

  private void responded(AiServiceResponseReceivedEvent event) {
    Invocation invocation = invocation(event);
    Span call = invocation.call;
    ChatResponse response = event.response();
    call.setAttribute("gen_ai.response.id", response.id());
    call.setAttribute("gen_ai.response.model", response.modelName());
    call.setAttribute("gen_ai.completion", response.aiMessage().text());
    if (response.finishReason() != null) {
      call.setAttribute("gen_ai.response.finish_reasons", response.finishReason().name());
    }
    TokenUsage usage = response.tokenUsage();
    if (usage != null) {
      setCount(call, "input_tokens", usage.inputTokenCount());
      setCount(call, "output_tokens", usage.outputTokenCount());
    }
    if (usage instanceof OpenAiTokenUsage details && details.inputTokensDetails() != null) {
      setCount(call, "cache_read.input_tokens", details.inputTokensDetails().cachedTokens());
    }
    if (usage instanceof OpenAiTokenUsage details && details.outputTokensDetails() != null) {
      setCount(call, "reasoning.output_tokens", details.outputTokensDetails().reasoningTokens());
    }
    call.end();
    invocation.call = null;
    invocation.lastEvent = Instant.now();
  }

  private static void setCount(Span span, String name, Integer count) {
    if (count != null) {
      span.setAttribute("gen_ai.usage." + name, count.longValue());
    }
  }

  private void toolExecuted(ToolExecutedEvent event) {
    Invocation invocation = invocation(event);
    child(invocation, "execute_tool", event.request().name())
        .setStartTimestamp(invocation.lastEvent)
        .setAttribute("gen_ai.tool.name", event.request().name())
        .setAttribute("gen_ai.tool.call.id", event.request().id())
        .setAttribute("gen_ai.tool.call.arguments", event.request().arguments())
        .setAttribute("gen_ai.tool.call.result", event.resultText())
        .startSpan()
        .setStatus(event.isError() ? StatusCode.ERROR : StatusCode.UNSET)
        .end();
    invocation.lastEvent = Instant.now();
  }

  private void guardrailExecuted(GuardrailExecutedEvent<?, ?, ?> event) {
    child(invocation(event), "guardrail", event.guardrailName())
        .setStartTimestamp(Instant.now().minus(event.duration()))
        .setAttribute("gen_ai.guardrail.name", event.guardrailName())
        .setAttribute("gen_ai.guardrail.result", event.result().result().name())
        .startSpan()
        .end();
  }

  private void ended(AiServiceEvent event, Throwable error) {
    Invocation invocation = invocation(event);
    invocations.remove(event.invocationContext().invocationId());
    for (Span span : new Span[] {invocation.call, invocation.agent}) {
      if (span != null) {
        if (error != null) {
          span.setStatus(StatusCode.ERROR, error.getMessage()).setAttribute("error.type", error.getClass().getName());
        }
        span.end();
      }
    }
  }
}
