package accordion.service;

import static accordion.InputException.require;

import accordion.core.AtomicFile;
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
final class ShelfRoutes {
  private final Shelf shelf;
  private final Folder folder;
  private final Jobs jobs;
  private final long maxBytes;
  private final Consumer<Path> check;

  /** {@code check} throws for a file that does not belong on the shelf. */
  ShelfRoutes(Shelf shelf, Folder folder, Jobs jobs, long maxBytes, Consumer<Path> check) {
    this.shelf = shelf;
    this.folder = folder;
    this.jobs = jobs;
    this.maxBytes = maxBytes;
    this.check = check;
  }

  List<Route> routes() {
    String noun = shelf.noun();
    String all = " /" + shelf.plural();
    String one = all + "/{id}";
    return List.of(
        Route.of("upload_" + noun, "POST" + all, "Stores the body as a " + noun + ".", this::upload)
            .query(Map.of("name", "A label, such as the file's name."))
            .takes(Route.BYTES)
            .gives(201, Shelf.Stored.class),
        Route.of(
                "list_" + shelf.plural(),
                "GET" + all,
                "Lists them, newest first.",
                c -> shelf.list())
            .givesListOf(Shelf.Stored.class),
        Route.of(
                "get_" + noun,
                "GET" + one,
                "Gives its name and size.",
                c -> shelf.get(c.pathParam("id")))
            .gives(200, Shelf.Stored.class),
        Route.of("download_" + noun, "GET" + one + "/file", "Gives the file.", this::download)
            .gives(Route.BYTES),
        Route.of(
            "delete_" + noun, "DELETE" + one, "Deletes it, unless a job needs it.", this::delete));
  }

  private Shelf.Stored upload(Context context) throws IOException {
    String name = Shelf.checkName(Objects.toString(context.queryParam("name"), shelf.noun()));
    require(
        !context.isMultipart(),
        "Send the file itself as the body, not a form: curl --data-binary @FILE.");
    try (Folder.Scratch scratch = folder.scratch()) {
      Path file = scratch.path().resolve(Shelf.fileName(name));
      AtomicFile.write(
          file,
          partial -> {
            try (OutputStream out = Files.newOutputStream(partial)) {
              require(Bodies.copy(context, out, maxBytes) > 0, "The body is empty. Send the file.");
            }
          });
      check.accept(file);
      return shelf.add(Folder.newId(), name, file);
    }
  }

  private @Nullable Object download(Context context) throws IOException {
    String id = context.pathParam("id");
    Bodies.download(context, shelf.path(id), shelf.get(id).name());
    return null;
  }

  private @Nullable Object delete(Context context) {
    jobs.delete(shelf, context.pathParam("id"));
    return null;
  }
}
