package accordion.cli.bridge;

import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.model.parts.RecentRows;
import accordion.model.state.UserState;
import accordion.policy.RecentImpressions;
import accordion.policy.Visitor;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What the caller's ranker can read of a batch of visits, part by part, as arrays with some JSON
 * beside them.
 */
final class VisitParts {
  private static final long NO_TIME = Long.MIN_VALUE;

  private final List<Visitor> visitors;
  private final int items;
  private final ObjectNode header;
  private final List<ByteBuffer> arrays = new ArrayList<>();

  /** Adds to this message. */
  VisitParts(ObjectNode header, List<Visitor> visitors, int items) {
    this.header = header;
    this.visitors = visitors;
    this.items = items;
    header.putArray("arrays");
    header.putObject("values");
  }

  List<ByteBuffer> arrays() {
    return arrays;
  }

  VisitParts add(String part) {
    switch (part) {
      case "users" -> addUsers();
      case "candidates" -> {
        List<int[]> all = visitors.stream().map(Visitor::candidates).toList();
        IntBuffer out = array(part, "<i4", all.get(0).length).asIntBuffer();
        all.forEach(out::put);
      }
      case "history" -> addHistory();
      case "time" -> {
        LongBuffer out = array(part, "<i8", 1).asLongBuffer();
        visitors.forEach(visitor -> out.put(visitor.time().toEpochMilli()));
      }
      case "slots" -> {
        IntBuffer out = array(part, "<i4", 1).asIntBuffer();
        visitors.forEach(visitor -> out.put(visitor.slots()));
      }
      case "seed" -> array(part, "<u8", 1).putLong(0, visitors.get(0).random().nextLong());
      case "source" -> values().putPOJO(part, visitors.stream().map(Visitor::source).toList());
      case "context" -> {
        ObjectNode columns = values().putObject(part);
        visitors.forEach(
            visitor ->
                visitor
                    .context()
                    .forEach((name, value) -> columns.withArrayProperty(name).add(value)));
      }
      case "logged" -> {
        FloatBuffer out = array(part, "<f4", items).asFloatBuffer();
        float[] scores = new float[items];
        for (Visitor visitor : visitors) {
          visitor.loggedScores(scores);
          out.put(scores);
        }
      }
      default ->
          throw new InputException(
              "Visits have no " + part + ". Install the package and the engine of one release.");
    }
    return this;
  }

  private ObjectNode values() {
    return header.withObjectProperty("values");
  }

  /** Room for [visits, width] numbers of a NumPy type. */
  private ByteBuffer array(String name, String type, int width) {
    header.withArrayProperty("arrays").addArray().add(name).add(type).add(width);
    int bytes = Math.multiplyExact(Integer.parseInt(type.substring(2)) * visitors.size(), width);
    arrays.add(ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN));
    return arrays.get(arrays.size() - 1);
  }

  private void addUsers() {
    visitors.stream().map(Visitor::user).forEach(values().putArray("users")::add);
    DoubleBuffer days = array("days", "<f8", 1).asDoubleBuffer();
    IntBuffer bags = array("liked", "<i4", UserState.BAG).asIntBuffer();
    for (Visitor visitor : visitors) {
      days.put(visitor.day());
      int[] liked = visitor.liked();
      for (int i = 0; i < UserState.BAG; i++) {
        bags.put(i < liked.length ? liked[i] : -1);
      }
    }
  }

  private void addHistory() {
    List<RecentImpressions> all = visitors.stream().map(Visitor::history).toList();
    IntBuffer shown = array("history", "<i4", RecentRows.LENGTH).asIntBuffer();
    ByteBuffer rewards = array("rewards", "<i1", RecentRows.LENGTH);
    LongBuffer times = array("times", "<i8", RecentRows.LENGTH).asLongBuffer();
    for (RecentImpressions own : all) {
      for (int i = 0; i < RecentRows.LENGTH; i++) {
        boolean holds = i < own.items().length;
        shown.put(holds ? own.items()[i] : -1);
        rewards.put((byte) (holds && own.rewards()[i] ? 1 : 0));
        times.put(holds ? own.times()[i] : NO_TIME);
      }
    }
    for (String name : all.get(0).outcomes().keySet()) {
      FloatBuffer values = array("outcome " + name, "<f4", RecentRows.LENGTH).asFloatBuffer();
      all.forEach(
          own ->
              values.put(
                  Arrays.copyOf(requireNonNull(own.outcomes().get(name)), RecentRows.LENGTH)));
    }
  }
}
