package example;

import java.util.UUID;
import java.util.stream.Collectors;
import org.springframework.ai.chat.client.ChatClient;
import org.springframework.ai.chat.client.advisor.MessageChatMemoryAdvisor;
import org.springframework.ai.chat.memory.ChatMemory;
import org.springframework.ai.tool.annotation.Tool;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

@SpringBootApplication
public class ShopAssistant {
  public static void main(String[] args) {
    // Closing the context sends the last of the telemetry.
    System.exit(SpringApplication.exit(SpringApplication.run(ShopAssistant.class, args)));
  }

  static class Shop {
    @Tool(name = "order_status", description = "Tells where an order is.")
    String status(String order) {
      return "Order " + order + ", a kettle, was sent on Monday.";
    }

    @Tool(name = "stock_level", description = "Tells how many of a product are in stock.")
    String level(String product) {
      return "7 of " + product + " are in stock.";
    }
  }

  @Bean
  CommandLineRunner converse(ChatClient.Builder builder, ChatMemory memory) {
    return args -> {
      String conversation = UUID.randomUUID().toString();
      ChatClient chat =
          builder
              .defaultSystem("You help the customers of a kitchen shop.")
              .defaultAdvisors(MessageChatMemoryAdvisor.builder(memory).build())
              .defaultAdvisors(advisors -> advisors.param(ChatMemory.CONVERSATION_ID, conversation))
              .defaultTools(new Shop())
              .build();

      System.out.println(chat.prompt("Where is order 1042, and have you more? I am pat@example.com.").call().content());
      System.out.println(chat.prompt("Can I return order 1042?").stream().content().collect(Collectors.joining()).block());
      try {
        System.out.println(chat.prompt("Write a poem about teapots.").call().content());
      } catch (RuntimeException e) {
        System.out.println("The model call failed: " + e.getMessage());
      }
    };
  }
}
