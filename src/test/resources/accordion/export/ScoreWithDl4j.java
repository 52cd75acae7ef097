import java.io.File;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.ZipFile;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.util.ModelSerializer;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.shade.jackson.databind.JsonNode;
import org.nd4j.shade.jackson.databind.ObjectMapper;

/** Prints both outputs of an exported feature network, for one user and context and every item. */
public class ScoreWithDl4j {
  private static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] arguments) throws IOException {
    ComputationGraph graph = ModelSerializer.restoreComputationGraph(new File(arguments[0]));
    try (ZipFile zip = new ZipFile(arguments[0])) {
      Map<String, JsonNode> items = table(zip, "item");
      JsonNode user = table(zip, "user").get(arguments[1]);
      int length =
          JSON.readTree(zip.getInputStream(zip.getEntry("inputs.json"))).get("history").asInt();
      INDArray[] history = new INDArray[length];
      for (int back = 0; back < length; back++) {
        JsonNode liked = user.get("liked").path(back);
        history[back] =
            liked.isMissingNode()
                ? Nd4j.zeros(1, 8)
                : row(items.get(liked.asText()).get("summary"));
      }
      for (JsonNode item : items.values()) {
        INDArray[] outputs =
            graph.output(
                row(user.get("features")),
                Nd4j.hstack(history),
                row(JSON.readTree(arguments[2])),
                row(item.get("features")),
                Nd4j.zeros(1, 1),
                Nd4j.zeros(1, 1));
        System.out.println(outputs[0].getDouble(0) + " " + outputs[1].getDouble(0));
      }
    }
  }

  private static Map<String, JsonNode> table(ZipFile zip, String key) throws IOException {
    Map<String, JsonNode> rows = new LinkedHashMap<>();
    JSON.readerFor(JsonNode.class)
        .<JsonNode>readValues(zip.getInputStream(zip.getEntry(key + "s.jsonl")))
        .forEachRemaining(row -> rows.put(row.get(key).asText(), row));
    return rows;
  }

  private static INDArray row(JsonNode numbers) {
    return Nd4j.create(new float[][] {JSON.convertValue(numbers, float[].class)});
  }
}
