package example;

import io.modelcontextprotocol.client.McpClient;
import io.modelcontextprotocol.client.McpSyncClient;
import io.modelcontextprotocol.client.transport.ServerParameters;
import io.modelcontextprotocol.client.transport.StdioClientTransport;
import io.modelcontextprotocol.json.McpJsonDefaults;
import io.modelcontextprotocol.server.McpServer;
import io.modelcontextprotocol.server.transport.StdioServerTransportProvider;
import java.nio.file.Path;
import java.time.Duration;
import org.springframework.ai.mcp.McpToolUtils;
import org.springframework.ai.support.ToolCallbacks;
import org.springframework.ai.tool.annotation.Tool;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** An MCP server on stdio, which the assistant starts as a process of its own. */
public class StockServer {
  @Tool(name = "stock_level", description = "Tells how many of a product are in stock.")
  String level(String product) {
    return "7 of " + product + " are in stock.";
  }

  public static void main(String[] args) {
    var transport = new StdioServerTransportProvider(McpJsonDefaults.getMapper());
    System.setOut(System.err); // Log lines must stay out of the protocol's stream.
    McpServer.sync(transport)
        .serverInfo("stock", "1")
        .tools(McpToolUtils.toSyncToolSpecifications(ToolCallbacks.from(new StockServer())))
        .build();
    ProcessHandle.current().parent().orElseThrow().onExit().join();
    System.exit(0);
  }

  @Configuration
  static class Connection {
    @Bean
    McpSyncClient stock() {
      var command =
          ServerParameters.builder(Path.of(System.getProperty("java.home"), "bin", "java").toString())
              .args("-classpath", System.getProperty("java.class.path"), StockServer.class.getName())
              .build();
      return McpClient.sync(new StdioClientTransport(command, McpJsonDefaults.getMapper()))
          .initializationTimeout(Duration.ofMinutes(2))
          .requestTimeout(Duration.ofMinutes(2))
          .build();
    }
  }
}
