package accordion.cli.bridge;

import accordion.model.state.UserState;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.List;

/** The caller's functions as rankers, for one command. */
public final class CallerRankers {
  private final Pipe pipe;
  private boolean introduced;

  public CallerRankers(Pipe pipe) {
    this.pipe = pipe;
  }

  /** {@code number} is the caller's for the function. */
  public Policy ranker(int number) {
    return new BatchRanker() {
      @Override
      public Policy prepare(Catalog catalog) {
        introduce(catalog);
        return this;
      }

      @Override
      public void rankAll(List<Visitor> visitors, float[][] scores) {
        ask(number, visitors, scores);
      }
    };
  }

  private synchronized void introduce(Catalog catalog) {
    if (!introduced) {
      introduced = true;
      ObjectNode message = Pipe.message("catalog");
      catalog.users().forEach(message.putArray("users")::add);
      catalog.items().forEach(message.putArray("items")::add);
      pipe.send(message);
    }
  }

  private void ask(int number, List<Visitor> visitors, float[][] scores) {
    ObjectNode message = Pipe.message("visits").put("ranker", number).put("history", UserState.BAG);
    visitors.stream().map(Visitor::user).forEach(message.putArray("users")::add);
    synchronized (pipe) {
      ByteBuffer known =
          pipe.buffer(visitors.size() * (Double.BYTES + UserState.BAG * Integer.BYTES));
      visitors.forEach(visitor -> known.putDouble(visitor.day()));
      for (Visitor visitor : visitors) {
        int[] liked = visitor.liked();
        for (int i = 0; i < UserState.BAG; i++) {
          known.putInt(i < liked.length ? liked[i] : -1);
        }
      }
      pipe.send(message, known);
      while (pipe.receive().orElseThrow().path("type").asText().equals("logged")) {
        ByteBuffer bytes =
            pipe.buffer(Math.multiplyExact(Float.BYTES * scores.length, scores[0].length));
        FloatBuffer logged = bytes.asFloatBuffer();
        for (int row = 0; row < scores.length; row++) {
          visitors.get(row).loggedScores(scores[row]);
          logged.put(scores[row]);
        }
        pipe.send(Pipe.message("logged"), bytes);
      }
      Arrays.stream(scores).forEach(pipe::receive);
    }
  }
}
