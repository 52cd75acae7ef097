package accordion.service.routes;

import static accordion.InputException.require;

import accordion.core.AtomicFile;
import accordion.service.http.HttpBodies;
import accordion.service.http.Route;
import accordion.service.jobs.JobQueue;
import accordion.service.store.ArtifactStore;
import accordion.service.store.ServiceFolder;
import io.javalin.http.Context;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Uploading, listing, downloading and deleting, for logs or for models. */
public final class ArtifactRoutes {
  private final ArtifactStore store;
  private final ServiceFolder folder;
  private final JobQueue jobs;
  private final long maxBytes;
  private final Consumer<Path> check;

  /** {@code check} throws for a file that does not belong in the store. */
  public ArtifactRoutes(
      ArtifactStore store,
      ServiceFolder folder,
      JobQueue jobs,
      long maxBytes,
      Consumer<Path> check) {
    this.store = store;
    this.folder = folder;
    this.jobs = jobs;
    this.maxBytes = maxBytes;
    this.check = check;
  }

  public List<Route> routes() {
    String noun = store.noun();
    String all = " /" + store.plural();
    String one = all + "/{id}";
    return List.of(
        Route.of("upload_" + noun, "POST" + all, "Stores the body as a " + noun + ".", this::upload)
            .query(Map.of("name", "A label, such as the file's name."))
            .takes(Route.BYTES)
            .gives(201, ArtifactStore.Stored.class),
        Route.of(
                "list_" + store.plural(),
                "GET" + all,
                "Lists them, newest first.",
                c -> store.list())
            .givesListOf(ArtifactStore.Stored.class),
        Route.of(
                "get_" + noun,
                "GET" + one,
                "Gives its name and size.",
                c -> store.get(c.pathParam("id")))
            .gives(200, ArtifactStore.Stored.class),
        Route.of("download_" + noun, "GET" + one + "/file", "Gives the file.", this::download)
            .gives(Route.BYTES),
        Route.of(
            "delete_" + noun, "DELETE" + one, "Deletes it, unless a job needs it.", this::delete));
  }

  private ArtifactStore.Stored upload(Context context) throws IOException {
    String name =
        ArtifactStore.checkName(Objects.toString(context.queryParam("name"), store.noun()));
    require(
        !context.isMultipart(),
        "Send the file itself as the body, not a form: curl --data-binary @FILE.");
    try (ServiceFolder.TemporaryFolder scratch = folder.scratch()) {
      Path file = scratch.path().resolve(ArtifactStore.fileName(name));
      AtomicFile.write(
          file,
          partial -> {
            try (OutputStream out = Files.newOutputStream(partial)) {
              require(
                  HttpBodies.copy(context, out, maxBytes) > 0, "The body is empty. Send the file.");
            }
          });
      check.accept(file);
      return store.add(ServiceFolder.newId(), name, file);
    }
  }

  private @Nullable Object download(Context context) throws IOException {
    String id = context.pathParam("id");
    HttpBodies.download(context, store.path(id), store.get(id).name());
    return null;
  }

  private @Nullable Object delete(Context context) {
    jobs.delete(store, context.pathParam("id"));
    return null;
  }
}
