package accordion.sequence.hawkes;

import static accordion.InputException.require;

import accordion.sequence.EventTypes;
import accordion.sequence.Hawkes;
import accordion.sequence.files.SequenceJson;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A Hawkes process as people write it. {@code types} is optional. */
public record HawkesJson(List<String> types, double[] mu, double[][] alpha, double[][] beta) {
  public static Hawkes parse(JsonNode json) {
    require(
        json.has("mu") && json.has("alpha") && json.has("beta"),
        "A Hawkes model in JSON needs the keys \"mu\", \"alpha\" and \"beta\".");
    double[] mu = numbers(json.get("mu"), "mu");
    EventTypes types = EventTypes.numbered(mu.length);
    if (json.hasNonNull("types")) {
      List<String> names = new ArrayList<>();
      json.get("types").forEach(name -> names.add(name.asText()));
      require(
          names.size() == mu.length, "\"types\" needs %s names, one for each of mu.", mu.length);
      types = new EventTypes(names);
    }
    return Hawkes.of(
        types, mu, matrix(json.get("alpha"), "alpha"), matrix(json.get("beta"), "beta"));
  }

  private static double[][] matrix(JsonNode rows, String key) {
    require(rows.isArray(), "\"%s\" must be a list of rows, as in [[1, 2], [3, 4]].", key);
    double[][] matrix = new double[rows.size()][];
    Arrays.setAll(matrix, k -> numbers(rows.get(k), key + "[" + k + "]"));
    return matrix;
  }

  private static double[] numbers(JsonNode list, String key) {
    require(list.isArray(), "\"%s\" must be a list of numbers.", key);
    double[] numbers = new double[list.size()];
    Arrays.setAll(numbers, i -> SequenceJson.number(list.get(i), key));
    return numbers;
  }
}
