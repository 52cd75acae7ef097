package accordion.policy.trained;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.core.Json;
import accordion.log.Role;
import accordion.log.cell.Ids;
import accordion.log.table.Table;
import accordion.model.state.UserState;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.RankerAnswer;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.TensorInfo;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Ranks by an ONNX model's scores. docs/simulation.md lists the inputs that it may have. */
public final class OnnxRanker implements BatchRanker {
  private static final String USER = "user";
  private static final String BAG = "bag";
  private static final String CANDIDATES = "candidates";
  private static final String LOGGED = "logged_scores";

  private final OnnxModel model;
  // The model's number for each id. Before preparation, null where the ids are the numbers.
  private final @Nullable Map<String, Integer> users;
  private final @Nullable Map<String, Integer> items;
  // The model's number for each of the catalogue's items, or -1.
  private final int[] columns;

  private OnnxRanker(
      OnnxModel model,
      @Nullable Map<String, Integer> users,
      @Nullable Map<String, Integer> items,
      int[] columns) {
    this.model = model;
    this.users = users;
    this.items = items;
    this.columns = columns;
  }

  /** The two tables list the ids in the model's order. */
  public static OnnxRanker open(
      Path file, @Nullable Path users, @Nullable Path items, boolean trusted) {
    OnnxModel model = OnnxModel.open(file, trusted);
    for (String input : model.inputs.keySet()) {
      require(
          List.of(USER, BAG, LOGGED, CANDIDATES).contains(input) || VisitTensors.has(input),
          "%s has the input '%s'. Its inputs must be among %s, %s, %s, %s, %s. For a matrix of"
              + " features, give its tables to accordion.policy in Python.",
          file,
          input,
          USER,
          BAG,
          LOGGED,
          CANDIDATES,
          VisitTensors.NAMES);
    }
    return new OnnxRanker(
        model,
        order(model, users, Role.USER, "users"),
        order(model, items, Role.ITEM, "items"),
        new int[0]);
  }

  private static @Nullable Map<String, Integer> order(
      OnnxModel model, @Nullable Path file, Role role, String key) {
    List<String> ids;
    if (file != null) {
      Table table = Table.read(file, role.commonNames().toArray(String[]::new));
      int column = IdRows.column(table.header(), role, table.name());
      ids = IntStream.range(0, table.rows()).mapToObj(row -> table.text(row, column)).toList();
    } else if (model.metadata.containsKey(key)) {
      try {
        ids =
            Json.MAPPER
                .readTree(model.metadata.get(key))
                .valueStream()
                .map(JsonNode::asText)
                .toList();
      } catch (JsonProcessingException e) {
        throw new InputException(
            "The metadata '%s' of %s must be a JSON list of ids.".formatted(key, model.file), e);
      }
    } else {
      return null;
    }
    Map<String, Integer> places = new LinkedHashMap<>();
    for (String id : ids) {
      require(
          places.put(id, places.size()) == null,
          "The %s of %s list '%s' twice.",
          key,
          model.file,
          id);
    }
    return places;
  }

  @Override
  public Policy prepare(Catalog catalog) {
    Map<String, Integer> itemRows =
        items == null ? asNumbers(catalog.items(), "items") : Ids.spelledAs(items, catalog.items());
    IdRows.check(catalog, Role.ITEM, itemRows, model.file.toString());
    TensorInfo input = model.inputs.get(USER);
    Map<String, Integer> userRows = null;
    if (input != null && input.type != OnnxJavaType.STRING) {
      userRows =
          users == null
              ? asNumbers(catalog.users(), "users")
              : Ids.spelledAs(users, catalog.users());
      IdRows.check(catalog, Role.USER, userRows, model.file.toString());
    }
    return new OnnxRanker(
        model,
        userRows,
        items,
        catalog.items().stream().mapToInt(id -> itemRows.getOrDefault(id, -1)).toArray());
  }

  private Map<String, Integer> asNumbers(List<String> ids, String key) {
    Map<String, Integer> numbers = new HashMap<>();
    for (String id : ids) {
      require(
          id.matches("0|[1-9]\\d{0,8}"),
          "%s does not say how it numbers the %s, whose ids look like '%s'. Add %s=FILE, a table of"
              + " their ids in the model's order.",
          model.file,
          key,
          id,
          key);
      numbers.put(id, Integer.parseInt(id));
    }
    return numbers;
  }

  @Override
  public void rankAll(List<Visitor> visitors, List<RankerAnswer> answers) {
    boolean reranks = model.inputs.containsKey(CANDIDATES);
    float[][] scores = new float[visitors.size()][];
    for (int row = 0; row < scores.length; row++) {
      scores[row] =
          reranks
              ? new float[visitors.get(row).candidates().length]
              : answers.get(row).ofCatalogue();
      Arrays.fill(scores[row], Float.NaN);
      if (reranks) {
        answers.get(row).ofCandidates(visitors.get(row).candidates(), scores[row]);
      }
    }
    int[] known =
        IntStream.range(0, visitors.size())
            .filter(i -> users == null || users.containsKey(visitors.get(i).user()))
            .toArray();
    // A model may have been exported for batches of one.
    boolean single =
        model.inputs.values().stream()
            .anyMatch(input -> input.getShape().length > 0 && input.getShape()[0] == 1);
    int size = single ? 1 : known.length;
    for (int from = 0; from < known.length; from += size) {
      List<Visitor> batch =
          Arrays.stream(known, from, from + size).mapToObj(visitors::get).toList();
      FloatBuffer output = model.run(size, (input, runtime) -> tensor(input, batch, runtime));
      int width = output.remaining() / size;
      require(
          !reranks || width == scores[0].length,
          "%s gives %s scores for %s candidates.",
          model.file,
          width,
          scores[0].length);
      require(
          reranks
              || (items == null
                  ? Arrays.stream(columns).allMatch(column -> column < width)
                  : items.size() == width),
          "%s gives %s scores, which is not one for each of its items. Give items=FILE, a table of"
              + " their ids in the model's order.",
          model.file,
          width);
      for (int row = 0; row < size; row++) {
        float[] own = scores[known[from + row]];
        int[] offered = reranks ? batch.get(row).candidates() : null;
        for (int at = 0; at < own.length; at++) {
          int column = number(offered == null ? at : offered[at]);
          own[at] = column < 0 ? Float.NaN : output.get(row * width + (reranks ? at : column));
        }
      }
    }
  }

  private int number(int item) {
    return item < 0 ? -1 : columns[item];
  }

  private OnnxTensor tensor(String input, List<Visitor> batch, OrtEnvironment runtime)
      throws OrtException {
    TensorInfo info = requireNonNull(model.inputs.get(input));
    long[] declared = info.getShape();
    long fixed = declared.length == 2 ? declared[1] : -1;
    if (VisitTensors.has(input)) {
      return VisitTensors.of(input, info, batch, this::number, runtime);
    }
    if (input.equals(CANDIDATES)) {
      // A place that holds no item of the model gets its first, whose score is then passed over.
      int[] all =
          batch.stream()
              .flatMapToInt(visitor -> Arrays.stream(visitor.candidates()))
              .map(item -> Math.max(0, number(item)))
              .toArray();
      return integers(all, new long[] {batch.size(), all.length / batch.size()}, info, runtime);
    }
    if (input.equals(LOGGED)) {
      int known = items == null ? Arrays.stream(columns).max().orElse(0) + 1 : items.size();
      return OnnxTensor.createTensor(runtime, loggedScores(batch, (int) Math.max(fixed, known)));
    }
    if (input.equals(BAG)) {
      int length = fixed > 0 ? (int) fixed : UserState.BAG;
      int[] bags = batch.stream().flatMapToInt(visitor -> bag(visitor, length)).toArray();
      return integers(bags, new long[] {batch.size(), length}, info, runtime);
    }
    long[] shape = declared.length == 2 ? new long[] {batch.size(), 1} : new long[] {batch.size()};
    Map<String, Integer> rows = users;
    return rows == null
        ? OnnxTensor.createTensor(
            runtime, batch.stream().map(Visitor::user).toArray(String[]::new), shape)
        : integers(
            batch.stream().mapToInt(visitor -> requireNonNull(rows.get(visitor.user()))).toArray(),
            shape,
            info,
            runtime);
  }

  private IntStream bag(Visitor visitor, int length) {
    int[] liked =
        Arrays.stream(visitor.liked())
            .map(item -> columns[item])
            .filter(column -> column >= 0)
            .toArray();
    int first = Math.max(0, liked.length - length);
    return IntStream.range(first, first + length).map(at -> at < liked.length ? liked[at] : -1);
  }

  private float[][] loggedScores(List<Visitor> batch, int width) {
    float[] own = new float[columns.length];
    float[][] all = new float[batch.size()][width];
    for (int row = 0; row < all.length; row++) {
      batch.get(row).loggedScores(own);
      for (int item = 0; item < own.length; item++) {
        if (columns[item] >= 0) {
          all[row][columns[item]] = own[item];
        }
      }
    }
    return all;
  }

  private static OnnxTensor integers(
      int[] values, long[] shape, TensorInfo info, OrtEnvironment runtime) throws OrtException {
    return VisitTensors.numbers(
        Arrays.stream(values).asDoubleStream().toArray(), shape, info, runtime);
  }

  @Override
  public String name() {
    return "onnx";
  }
}
