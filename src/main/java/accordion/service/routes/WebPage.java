package accordion.service.routes;

import accordion.report.Page;
import accordion.service.Service;
import accordion.service.http.Route;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The web page's files. They hold no data, so they need no token. */
public final class WebPage {
  static final String HTML = "text/html; charset=utf-8";

  // A report is shown in a frame, which inherits this policy and so needs its hashes in it.
  private static final String POLICY =
      Page.contentSecurityPolicy()
              .replace("style-src ", "style-src 'self' ")
              .replace("script-src ", "script-src 'self' ")
          + "; connect-src 'self'; img-src data:; frame-ancestors 'none'";

  private static final String STYLE = "text/css; charset=utf-8";
  private static final List<String> SCRIPTS =
      List.of("page", "api", "dom", "forms", "stored", "reading", "model", "job");

  private WebPage() {}

  public static List<Route> routes() {
    return Stream.concat(
            Stream.of(
                file("/", "service/index.html", HTML),
                file("/page.css", "service/page.css", STYLE),
                file("/report.css", "report/report.css", STYLE)),
            SCRIPTS.stream()
                .map(
                    name ->
                        file(
                            "/" + name + ".js",
                            "service/" + name + ".js",
                            "text/javascript; charset=utf-8")))
        .toList();
  }

  private static Route file(String path, String resource, String mediaType) {
    Route.Action send =
        context -> {
          InputStream in = WebPage.class.getResourceAsStream("/accordion/" + resource);
          context.header(Service.POLICY_HEADER, POLICY).contentType(mediaType);
          context.result(Objects.requireNonNull(in, resource));
          return null;
        };
    return Route.of("page", "GET " + path, "", send).gives(mediaType).withoutToken();
  }
}
