package accordion.model.parts;

import accordion.core.Archive;
import accordion.model.features.FeatureTerm;
import accordion.model.features.Features;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.MoodTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.LinearTerms;
import accordion.model.response.linear.TermContext;
import accordion.model.state.CheckedArchive;
import accordion.model.state.FloatTables;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A response model of format 2 in an {@link Archive}. Each term writes and reads its own entries.
 */
public final class ResponseFile {
  private static final String ENTRY = "response/terms.json";
  private static final String DIRECTIONS = "response/directions.f32";
  private static final int MOST_REMEMBERED = 1 << 16;

  private record Listing(List<String> terms, int randomSource, TermContext.@Nullable Shape shape) {
    Listing(List<String> terms, int randomSource, TermContext.@Nullable Shape shape) {
      this.terms = List.copyOf(terms);
      this.randomSource = randomSource;
      this.shape = shape;
    }
  }

  private ResponseFile() {}

  public static void write(ResponseModel response, Archive out) {
    out.putJson(
        ENTRY,
        new Listing(
            response.terms().stream().map(ResponseTerm::name).toList(),
            response.randomSource(),
            response.find(LinearTerm.class).map(term -> term.context().shape()).orElse(null)));
    response.terms().forEach(term -> term.save(out));
    response
        .find(LinearTerm.class)
        .ifPresent(term -> out.put(DIRECTIONS, FloatTables.flat(term.context().directions())));
  }

  public static ResponseModel read(CheckedArchive in, int items, int sources, Features features) {
    Listing listing = in.archive().json(ENTRY, Listing.class);
    in.range("the random source", -1, sources - 1, listing.randomSource);
    ItemTerm itemTerm = ItemTerm.load(in, items);
    TasteTerm taste = TasteTerm.load(in, items);
    Map<String, Supplier<ResponseTerm>> readers = new HashMap<>();
    readers.put(ItemTerm.NAME, () -> itemTerm);
    readers.put(TasteTerm.NAME, () -> taste);
    readers.put(MoodTerm.NAME, () -> MoodTerm.load(in));
    readers.put(TargetingTerm.NAME, () -> TargetingTerm.load(in));
    int width = features.contexts().width();
    readers.put(FeatureTerm.NAME, () -> FeatureTerm.load(in, items, width));
    TermContext.Shape shape = listing.shape;
    if (shape != null) {
      in.range("the number of sources", sources, sources, shape.sources());
      in.range("the main source", 0, sources - 1, shape.mainSource());
      in.range("the items remembered", 1, MOST_REMEMBERED, shape.remembered());
      in.range("the context's width", width, width, shape.context());
      in.range("the period", -1e9, 1e9, shape.start(), shape.end());
      float[] directions = in.logits(DIRECTIONS, CheckedArchive.ANY);
      TermContext context =
          new TermContext(
              shape, itemTerm, taste, FloatTables.rows(directions, items), features.releases());
      for (var kind : LinearTerms.KINDS) {
        readers.put(kind.apply(context).name(), () -> LinearTerm.load(in, kind, context));
      }
    }
    in.archive()
        .check(
            listing.terms.containsAll(List.of(ItemTerm.NAME, TasteTerm.NAME)),
            "its response model lacks the items or the users");
    List<ResponseTerm> terms = new ArrayList<>();
    for (String name : listing.terms) {
      Supplier<ResponseTerm> reader = readers.remove(name);
      if (reader == null) {
        throw in.archive().damaged("its response model has the unknown term " + name);
      }
      terms.add(reader.get());
    }
    return new ResponseModel(terms, listing.randomSource);
  }
}
