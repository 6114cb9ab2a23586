package example;

import io.micrometer.common.KeyValue;
import io.micrometer.observation.ObservationFilter;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.spec.McpSchema;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.instrumentation.logback.appender.v1_0.OpenTelemetryAppender;
import java.util.List;
import org.springframework.ai.tool.observation.ToolCallingObservationContext;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Configuration
class Telemetry {
  /** Connects the appender in logback-spring.xml to Spring Boot's OTLP exporter. */
  @Bean
  InitializingBean logsOverOtlp(OpenTelemetry openTelemetry) {
    return () -> OpenTelemetryAppender.install(openTelemetry);
  }

  /** Spring AI's spans do not tell an MCP tool from a local one, so this names the server. */
  @Bean
  ObservationFilter mcpAttributes(McpSyncClient stock) {
    List<String> tools = stock.listTools().tools().stream().map(McpSchema.Tool::name).toList();
    return context -> {
      if (context instanceof ToolCallingObservationContext call && tools.contains(call.getToolDefinition().name())) {
        call.addHighCardinalityKeyValue(KeyValue.of("mcp.server", stock.getServerInfo().name()));
        call.addHighCardinalityKeyValue(KeyValue.of("mcp.transport", "stdio"));
      }
      return context;
    };
  }
}
