package capture;

import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.Map;
import org.springframework.ai.chat.client.ChatClient;
import org.springframework.ai.chat.model.ChatModel;
import org.springframework.ai.tool.annotation.Tool;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.context.annotation.Bean;

/** Plays the turns in $TURNS, on Spring AI 1 or 2. The words are those of kit/shop.py. */
@SpringBootApplication
public class Shop {
  private static final Map<String, String> BEANS =
      Map.of("openai", "openAiChatModel", "anthropic", "anthropicChatModel", "gemini", "googleGenAiChatModel");

  public static void main(String[] args) {
    System.exit(SpringApplication.exit(SpringApplication.run(Shop.class, args)));
  }

  static class Orders {
    @Tool(name = "lookup_order", description = "Finds an order by its number.")
    String lookUp(String order) {
      if (order.startsWith("9")) {
        throw new IllegalStateException("The order database is down.");
      }
      return "Order " + order + " left the warehouse.";
    }
  }

  @Bean
  CommandLineRunner play(Map<String, ChatModel> models, ObservationRegistry observations) {
    return args -> {
      List<Object> turns = JsonParserFactory.getJsonParser().parseList(System.getenv("TURNS"));
      for (Object entry : turns) {
        Map<?, ?> turn = (Map<?, ?>) entry;
        var request =
            ChatClient.create(models.get(BEANS.get(turn.get("provider").toString())), observations)
                .prompt(turn.get("question").toString())
                .system("You answer for a shop.")
                .tools(new Orders());
        try {
          if (Boolean.parseBoolean(turn.get("stream").toString())) {
            request.stream().content().blockLast();
          } else {
            request.call().content();
          }
        } catch (RuntimeException e) {
          System.err.println(e);
        }
        Thread.sleep(200);
      }
    };
  }
}
