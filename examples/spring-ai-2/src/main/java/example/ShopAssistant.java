package example;

import io.micrometer.observation.ObservationRegistry;
import io.modelcontextprotocol.client.McpSyncClient;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.ai.chat.client.ChatClient;
import org.springframework.ai.chat.client.advisor.MessageChatMemoryAdvisor;
import org.springframework.ai.chat.client.advisor.vectorstore.QuestionAnswerAdvisor;
import org.springframework.ai.chat.memory.ChatMemory;
import org.springframework.ai.document.Document;
import org.springframework.ai.embedding.EmbeddingModel;
import org.springframework.ai.mcp.SyncMcpToolCallbackProvider;
import org.springframework.ai.tool.annotation.Tool;
import org.springframework.ai.vectorstore.SimpleVectorStore;
import org.springframework.ai.vectorstore.VectorStore;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

@SpringBootApplication
public class ShopAssistant {
  private static final Logger log = LoggerFactory.getLogger(ShopAssistant.class);

  public static void main(String[] args) {
    // Closing the context sends the last of the telemetry.
    System.exit(SpringApplication.exit(SpringApplication.run(ShopAssistant.class, args)));
  }

  static class Orders {
    @Tool(name = "order_status", description = "Tells where an order is.")
    String status(String order) {
      return "Order " + order + ", a kettle, was sent on Monday.";
    }
  }

  @Bean
  VectorStore policies(EmbeddingModel embeddings, ObservationRegistry observations) {
    return SimpleVectorStore.builder(embeddings).observationRegistry(observations).build();
  }

  @Bean
  CommandLineRunner converse(
      ChatClient.Builder builder, ChatMemory memory, VectorStore policies, McpSyncClient stock) {
    return args -> {
      policies.add(List.of(new Document("Unused goods can be returned within 30 days.")));
      String conversation = UUID.randomUUID().toString();
      ChatClient chat =
          builder
              .defaultSystem("You help the customers of a kitchen shop.")
              .defaultAdvisors(MessageChatMemoryAdvisor.builder(memory).build())
              .defaultAdvisors(advisors -> advisors.param(ChatMemory.CONVERSATION_ID, conversation))
              .defaultTools(new Orders(), SyncMcpToolCallbackProvider.builder().mcpClients(stock).build())
              .build();

      log.info(chat.prompt("Where is order 1042, and have you more? I am pat@example.com.").call().content());
      log.info(
          chat.prompt("Can I return order 1042?")
              .advisors(QuestionAnswerAdvisor.builder(policies).build())
              .stream()
              .content()
              .collect(Collectors.joining())
              .block());
      try {
        log.info(chat.prompt("Write a poem about teapots.").call().content());
      } catch (RuntimeException e) {
        log.warn("The model call failed: {}", e.getMessage());
      }
    };
  }
}
