package accordion.cli.bridge;

import static java.util.Objects.requireNonNull;

import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.KnownVisitor;
import accordion.policy.slate.RankerAnswer;
import accordion.policy.slate.RowLearner;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The caller's functions as rankers, for one command. */
public final class CallerRankers {
  // Making these changes what a run does, so they are sent only when they are asked for.
  private static final Set<String> NEVER_AHEAD = Set.of("logged", "seed");

  private final Pipe pipe;
  private final CallerRequests requests;
  private @Nullable Catalog catalog;

  public CallerRankers(Pipe pipe) {
    this.pipe = pipe;
    requests = new CallerRequests(pipe);
  }

  /** {@code number} is the caller's for the function. */
  public Policy ranker(int number, boolean learns) {
    Set<String> read = ConcurrentHashMap.newKeySet();
    return learns ? new Learner(number, read) : new Fixed(number, read);
  }

  private class Fixed implements BatchRanker {
    final int number;
    // The parts that it has read before. They are made outside the pipe's lock, and sent with the
    // visits.
    final Set<String> read;

    Fixed(int number, Set<String> read) {
      this.number = number;
      this.read = read;
    }

    @Override
    public Policy prepare(Catalog given) {
      introduce(given);
      return this;
    }

    @Override
    public void rankAll(List<Visitor> visitors, List<RankerAnswer> answers) {
      ask(this, visitors, answers);
    }
  }

  private final class Learner extends Fixed implements RowLearner {
    Learner(int number, Set<String> read) {
      super(number, read);
    }

    @Override
    public boolean learns() {
      return true;
    }

    @Override
    public RowLearner beginRun() {
      return next("begin", new byte[0]);
    }

    @Override
    public RowLearner retrain(byte[] rows) {
      return next("retrain", rows);
    }

    @Override
    public void endRun() {
      pipe.send(Pipe.message("end").put("ranker", number));
    }

    private Learner next(String type, byte[] rows) {
      synchronized (pipe) {
        pipe.send(
            Pipe.message(type).put("ranker", number).put("bytes", rows.length),
            List.of(ByteBuffer.wrap(rows)));
        return new Learner(pipe.receive().orElseThrow().path("ranker").asInt(), read);
      }
    }
  }

  private synchronized void introduce(Catalog given) {
    if (catalog == null) {
      catalog = given;
      ObjectNode message = Pipe.message("catalog");
      given.users().forEach(message.putArray("users")::add);
      given.items().forEach(message.putArray("items")::add);
      CallerRequests.describe(given, message);
      pipe.send(message);
    }
  }

  private void ask(Fixed ranker, List<Visitor> visitors, List<RankerAnswer> answers) {
    int items = requireNonNull(catalog).items().size();
    ObjectNode message =
        Pipe.message("visits").put("ranker", ranker.number).put("count", visitors.size());
    int shortlisted = ((KnownVisitor) visitors.get(0)).shortlisted();
    message.put("shortlisted", shortlisted);
    VisitParts parts = new VisitParts(message, visitors, items).add("users");
    ranker.read.stream()
        .filter(part -> shortlisted > 0 || !part.equals("candidates"))
        .forEach(parts::add);
    JsonNode reply;
    synchronized (pipe) {
      pipe.send(message, parts.arrays());
      for (reply = pipe.receive().orElseThrow();
          !reply.path("type").asText().equals("answer");
          reply = pipe.receive().orElseThrow()) {
        if (reply.has("part")) {
          String part = reply.get("part").asText();
          ObjectNode more = Pipe.message("parts");
          pipe.send(more, new VisitParts(more, visitors, items).add(part).arrays());
          if (!NEVER_AHEAD.contains(part)) {
            ranker.read.add(part);
          }
        } else {
          requests.answer(reply);
        }
      }
      receive(reply, visitors, answers);
    }
    reply.path("notes").forEach(note -> requireNonNull(catalog).warn(note.asText()));
  }

  private void receive(JsonNode reply, List<Visitor> visitors, List<RankerAnswer> answers) {
    int width = reply.path("width").asInt();
    String form = reply.path("form").asText();
    float[] shared = form.equals("shared") ? pipe.receive(new float[width]) : null;
    for (int row = 0; row < visitors.size(); row++) {
      RankerAnswer answer = answers.get(row);
      if (shared != null) {
        answer.ofCatalogue(shared);
      } else if (form.equals("candidates")) {
        answer.ofCandidates(visitors.get(row).candidates(), pipe.receive(new float[width]));
      } else if (form.equals("slates")) {
        answer.ofSlate(pipe.receive(new int[width]));
      } else {
        pipe.receive(answer.ofCatalogue());
      }
    }
  }
}
