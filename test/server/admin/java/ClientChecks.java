import static com.github.tomakehurst.wiremock.client.WireMock.*;

import com.github.tomakehurst.wiremock.admin.model.ServeEventQuery;
import com.github.tomakehurst.wiremock.client.*;
import com.github.tomakehurst.wiremock.common.*;
import com.github.tomakehurst.wiremock.core.Admin;
import com.github.tomakehurst.wiremock.extension.Parameters;
import com.github.tomakehurst.wiremock.global.GlobalSettings;
import com.github.tomakehurst.wiremock.http.*;
import com.github.tomakehurst.wiremock.recording.*;
import com.github.tomakehurst.wiremock.stubbing.*;
import com.github.tomakehurst.wiremock.verification.*;
import java.lang.reflect.*;
import java.net.URI;
import java.net.http.*;
import java.time.Duration;
import java.util.*;
import org.wiremock.webhooks.Webhooks;

/**
 * Drives a server with WireMock's own client, and prints "ok" or "FAILED" for each check. The arguments are its port and
 * the URL of a target that answers "origin" at /real. WireMock 3.13.2 passes too, but for two 404s with no body.
 */
public class ClientChecks {
  interface Work {
    void run() throws Exception;
  }

  /** It offers "Upgrade: h2c" with the first request of each connection. */
  static final HttpClient HTTP = HttpClient.newHttpClient();

  static final Set<String> uncalled = new TreeSet<>();
  static Admin admin;
  static String base;

  public static void main(String[] arguments) {
    base = "http://127.0.0.1:" + arguments[0];
    Admin remote = new HttpAdminClient("127.0.0.1", Integer.parseInt(arguments[0]));
    for (Method method : Admin.class.getMethods()) uncalled.add(method.toString());
    // The only method that makes no request.
    uncalled.removeIf(name -> name.contains("getOptions"));
    admin = (Admin) Proxy.newProxyInstance(Admin.class.getClassLoader(), new Class<?>[] {Admin.class}, (self, method, values) -> {
      uncalled.remove(method.toString());
      try {
        return method.invoke(remote, values);
      } catch (InvocationTargetException thrown) {
        throw thrown.getCause();
      }
    });
    configureFor(new WireMock(admin));

    stubs();
    journal();
    verification();
    state();
    recording(arguments[1]);
    check("shutdown", () -> shutdownServer());
    System.out.println(uncalled.isEmpty() ? "ok every admin call was made" : "FAILED never called: " + uncalled);
    System.exit(0);
  }

  static void stubs() {
    check("a stub is added, read, edited and removed", () -> {
      StubMapping stub = stubFor(get("/a").withName("first").willReturn(ok("one")));
      same("one", call("GET", "/a", ""));
      same("first", getSingleStubMapping(stub.getId()).getName());
      editStub(get("/a").withId(stub.getId()).willReturn(ok("two")));
      same("two", call("GET", "/a", ""));
      removeStub(stub);
      removeStub(stubFor(get("/b")).getId());
      stubFor(get("/c"));
      removeStub(get("/c"));
      same(0, listAllStubMappings().getMappings().size());
    });
    check("a stub that is not there", () -> {
      fails(ClientError.class, "", () -> getSingleStubMapping(UUID.randomUUID()));
      fails(ClientError.class, "", () -> editStub(get("/a").withId(UUID.randomUUID())));
      fails(ClientError.class, "", () -> removeStub(UUID.randomUUID()));
      removeStub(get("/none"));
    });
    check("a stub that is refused", () -> {
      StubMapping stub = stubFor(get("/a"));
      fails(ClientError.class, stub.getId().toString(), () -> stubFor(get("/b").withId(stub.getId())));
      fails(InvalidInputException.class, "/response/fault", () -> admin.addStubMapping(withUnknownFault()));
    });
    check("every kind of pattern and response comes back as it went", () -> {
      List<MappingBuilder> all = List.of(
          get(urlPathTemplate("/p/{id}")).withPathParam("id", matching("\\d+")).withQueryParam("q", havingExactly("1", "2"))
              .withHeader("H", including("a")).withCookie("c", absent()).withBasicAuth("u", "p").atPriority(2)
              .withScheme("http").withHost(equalToIgnoreCase("H")).withPort(80).withClientIp(containing("1"))
              .willReturn(okJson("{}").withHeader("X", "1", "2").withStatusMessage("Fine").withFixedDelay(1)),
          post(urlMatching("/b.*")).withRequestBody(equalToJson("{\"a\":1}", true, true))
              .withRequestBody(matchingJsonPath("$.a", notMatching("x"))).withRequestBody(matchingJsonSchema("{}", JsonSchemaVersion.V7))
              .withRequestBody(binaryEqualTo(new byte[] {1})).withFormParam("f", notContaining("x").and(not(equalTo("y"))))
              .willReturn(aResponse().withBody(new byte[] {0, -1}).withUniformRandomDelay(1, 2).withChunkedDribbleDelay(2, 5)),
          put(urlPathMatching("/x")).withRequestBody(equalToXml("<a/>", true)).withRequestBody(matchingXPath("//a", equalTo("b")))
              .withRequestBody(matchingXPath("//n:a").withXPathNamespace("n", "urn:n"))
              .withHeader("D", before("2020-01-01T00:00:00Z").or(afterNow().expectedOffset(3, DateTimeUnit.DAYS)))
              .withMultipartRequestBody(aMultipart("file").withHeader("A", equalTo("b")).withBody(containing("x")))
              .willReturn(aResponse().withFault(Fault.EMPTY_RESPONSE).withLogNormalRandomDelay(5, 0.1)),
          any(anyUrl()).withMetadata(Map.of("a", List.of(1)))
              .withServeEventListener("webhook", Webhooks.webhook().withMethod("POST").withUrl(base).withHeader("A", "b").withFixedDelay(1))
              .willReturn(aResponse().proxiedFrom(base).withAdditionalRequestHeader("A", "b").withRemoveRequestHeader("c").withProxyUrlPrefixToRemove("/x")),
          get("/t").willReturn(jsonResponse(Map.of("a", "{{now}}"), 201).withTransformers("response-template").withTransformerParameter("k", 1)));
      for (MappingBuilder builder : all) {
        StubMapping stub = stubFor(builder);
        same(Json.node(Json.write(stub)), Json.node(Json.write(getSingleStubMapping(stub.getId()))));
      }
      same(all.size(), listAllStubMappings().getMeta().total);
    });
    check("stubs by metadata, unmatched stubs and imports", () -> {
      importStubs(StubImport.stubImport().stub(get("/a").withMetadata(Map.of("team", "x"))).stub(get("/b")));
      call("GET", "/b", "");
      same("/a", findStubsByMetadata(matchingJsonPath("$.team")).get(0).getRequest().getUrl());
      same(1, admin.findUnmatchedStubs().getMappings().size());
      removeStubsByMetadata(matchingJsonPath("$.team"));
      importStubs(StubImport.stubImport().stub(get("/c")).ignoreExisting().deleteAllExistingStubsNotInImport());
      same(1, listAllStubMappings().getMappings().size());
    });
    check("saved stubs outlast a reset, until they are removed", () -> {
      stubFor(get("/a").willReturn(ok("kept")));
      saveAllMappings();
      stubFor(get("/b"));
      resetToDefault();
      same(1, listAllStubMappings().getMappings().size());
      removeAllMappings();
      same(0, listAllStubMappings().getMappings().size());
    });
  }

  static StubMapping withUnknownFault() {
    return new StubMapping() {
      @wiremock.com.fasterxml.jackson.annotation.JsonValue
      public Object json() {
        return Map.of("request", Map.of(), "response", Map.of("fault", "NONE"));
      }
    };
  }

  static void journal() {
    check("entries are read, filtered and removed", () -> {
      StubMapping stub = stubFor(post(urlPathEqualTo("/a")).withMetadata(Map.of("team", "x")).willReturn(ok("one").withHeader("X", "1", "2")));
      call("POST", "/a?q=1&q=2", "f=v");
      call("GET", "/none", "");
      List<ServeEvent> events = getAllServeEvents();
      same(false, events.get(0).getWasMatched());
      same(false, events.get(0).getStubMapping().getResponse().wasConfigured());
      ServeEvent event = admin.getServedStub(events.get(1).getId()).getItem();
      same(stub.getId(), event.getStubMapping().getId());
      same("f=v", event.getRequest().getBodyAsString());
      same(List.of("1", "2"), event.getRequest().queryParameter("q").values());
      same("1", event.getRequest().getCookies().get("c").getValue());
      same("one", event.getResponse().getBodyAsString());
      same(List.of("1", "2"), event.getResponse().getHeaders().getHeader("X").values());
      same(1, getAllServeEvents(ServeEventQuery.ALL_UNMATCHED).size());
      same(1, getAllServeEvents(ServeEventQuery.forStubMapping(stub)).size());
      same("/none", findUnmatchedRequests().get(0).getUrl());
      same(1, findAll(postRequestedFor(anyUrl())).size());
      same(1, removeEventsByStubMetadata(matchingJsonPath("$.team")).size());
      same(1, removeServeEvents(getRequestedFor(anyUrl())).size());
      call("GET", "/none", "");
      removeServeEvent(getAllServeEvents().get(0).getId());
      same(0, getAllServeEvents().size());
      call("GET", "/none", "");
      resetAllRequests();
      same(0, getAllServeEvents().size());
    });
    check("an entry that is not there", () -> {
      fails(ClientError.class, "", () -> admin.getServedStub(UUID.randomUUID()));
      removeServeEvent(UUID.randomUUID());
    });
    check("the entry of a csv stub, and a journal that has overflowed", () -> {
      stubFor(get("/csv").willReturn(ok().withTransformers("csv").withTransformerParameter("query", "SELECT 1 AS n")));
      for (int count = 0; count < 30; count++) call("GET", "/csv", "");
      same(true, admin.getServedStub(getAllServeEvents().get(0).getId()).getItem().getWasMatched());
      verify(moreThan(9), getRequestedFor(urlEqualTo("/csv")));
      fails(VerificationException.class, "/cs", () -> verify(getRequestedFor(urlEqualTo("/cs"))));
      same(0, findNearMissesForAllUnmatched().size() + findUnmatchedRequests().size() + snapshotRecord().size());
      same(findAll(anyRequestedFor(anyUrl())).size(), removeServeEvents(anyRequestedFor(anyUrl())).size());
    });
    check("the entry of a fault", () -> {
      stubFor(post("/a").willReturn(aResponse().withFault(Fault.EMPTY_RESPONSE)));
      fails(java.io.IOException.class, "", () -> call("POST", "/a", "x"));
      same(Fault.EMPTY_RESPONSE, getAllServeEvents().get(0).getResponse().getFault());
    });
  }

  static void verification() {
    check("a verify that fails shows the difference", () -> {
      fails(VerificationException.class, "/order", () -> verify(getRequestedFor(urlEqualTo("/order"))));
      call("POST", "/orders", "{\"a\":1}");
      verify(1, postRequestedFor(urlEqualTo("/orders")).withRequestBody(equalToJson("{\"a\":1}")));
      fails(VerificationException.class, "Most similar", () -> verify(postRequestedFor(urlEqualTo("/order"))));
      fails(VerificationException.class, "\"a\" : 2", () -> verify(postRequestedFor(anyUrl()).withRequestBody(equalToJson("{\"a\":2}"))));
      fails(VerificationException.class, "X-Key", () -> verify(postRequestedFor(anyUrl()).withHeader("X-Key", equalTo("k"))));
      fails(VerificationException.class, "but received 1", () -> verify(moreThan(1), postRequestedFor(anyUrl())));
    });
    check("near misses are read, and give their diff", () -> {
      stubFor(get("/order").withHeader("X-Key", equalTo("k")));
      call("GET", "/orders", "");
      NearMiss miss = findNearMissesForAllUnmatched().get(0);
      same("/order", miss.getStubMapping().getRequest().getUrl());
      same(true, miss.getMatchResult().getDistance() > 0 && miss.getDiff().toString().contains("X-Key"));
      same(1, findNearMissesFor(findUnmatchedRequests().get(0)).size());
      same("/orders", findNearMissesFor(getRequestedFor(urlEqualTo("/orde"))).get(0).getRequest().getUrl());
    });
  }

  static void state() {
    check("scenarios", () -> {
      stubFor(get("/s").inScenario("a b").whenScenarioStateIs(Scenario.STARTED).willSetStateTo("next"));
      stubFor(get("/s").inScenario("a b").whenScenarioStateIs("next"));
      call("GET", "/s", "");
      same("next", getAllScenarios().get(0).getState());
      same(Set.of("Started", "next"), getAllScenarios().get(0).getPossibleStates());
      same(2, getAllScenarios().get(0).getMappings().size());
      resetAllScenarios();
      same("Started", getAllScenarios().get(0).getState());
      stubFor(get("/t").inScenario("t").whenScenarioStateIs("two"));
      setScenarioState("t", "two");
      resetScenario("t");
      fails(ClientError.class, "three", () -> setScenarioState("t", "three"));
      fails(ClientError.class, "", () -> setScenarioState("none", "two"));
      fails(ClientError.class, "", () -> resetScenario("none"));
    });
    check("settings", () -> {
      setGlobalFixedDelay(1);
      setGlobalRandomDelay(new UniformDistribution(1, 2));
      same(1, getSettings().getFixedDelay());
      same(true, getSettings().getDelayDistribution() instanceof UniformDistribution);
      updateSettings(GlobalSettings.builder().extended(Parameters.one("k", "v")).build());
      same("v", getSettings().getExtended().getString("k"));
      same(null, getSettings().getFixedDelay());
    });
  }

  static void recording(String target) {
    check("a recording", () -> {
      same(RecordingStatus.NeverStarted, getRecordingStatus().getStatus());
      fails(NotRecordingException.class, "", () -> stopRecording());
      startRecording(target);
      same(RecordingStatus.Recording, getRecordingStatus().getStatus());
      same("origin", call("POST", "/real", "x"));
      same("origin", stopRecording().getStubMappings().get(0).getResponse().getBody());
      removeAllMappings();
      RecordSpecBuilder spec = recordSpec().forTarget(target).makeStubsPersistent(false).captureHeader("Cookie", true)
          .onlyRequestsMatching(getRequestedFor(urlEqualTo("/real"))).ignoreRepeatRequests().extractTextBodiesOver(9999)
          .extractBinaryBodiesOver(9999).chooseBodyMatchTypeAutomatically().transformerParameters(Parameters.one("a", 1));
      admin.startRecording(spec);
      call("GET", "/real", "");
      call("GET", "/other", "");
      same(1, stopRecording().getStubMappings().size());
      admin.startRecording(spec.matchRequestBodyWithEqualToXml().build());
      same(0, stopRecording().getStubMappings().size());
    });
    check("snapshots", () -> {
      stubFor(any(anyUrl()).willReturn(aResponse().proxiedFrom(target)));
      call("GET", "/real", "");
      List<UUID> ids = List.of(getAllServeEvents().get(0).getId());
      same(1, admin.snapshotRecord(recordSpec().onlyRequestIds(ids).matchRequestBodyWithEqualToJson(true, false)).getStubMappings().size());
      same(1, admin.snapshotRecord(recordSpec().allowNonProxied(true).matchRequestBodyWithEqualTo(true).build()).getStubMappings().size());
      same("/real", snapshotRecord().get(0).getRequest().getUrl());
      removeAllMappings();
    });
  }

  static void check(String name, Work work) {
    try {
      reset();
      work.run();
      System.out.println("ok " + name);
    } catch (Throwable thrown) {
      String place = Arrays.stream(thrown.getStackTrace()).map(String::valueOf).filter(line -> line.contains("lambda$")).limit(3).toList().toString();
      System.out.println("FAILED " + name + ": " + String.valueOf(thrown).replace('\n', ' ') + " at " + place);
    }
  }

  static void same(Object expected, Object actual) {
    if (!Objects.equals(expected, actual)) throw new AssertionError("expected " + expected + " but got " + actual);
  }

  static void fails(Class<? extends Throwable> kind, String words, Work work) {
    try {
      work.run();
    } catch (Throwable thrown) {
      String message = String.valueOf(thrown.getMessage());
      // That is what the client throws when it cannot read the server's own error.
      if (kind.isInstance(thrown) && message.contains(words) && !message.contains("Error parsing response")) return;
      throw new AssertionError("expected " + kind.getSimpleName() + " with \"" + words + "\" but got " + thrown);
    }
    throw new AssertionError("expected " + kind.getSimpleName());
  }

  static String call(String method, String path, String body) throws Exception {
    HttpRequest request = HttpRequest.newBuilder(URI.create(base + path)).timeout(Duration.ofSeconds(30))
        .header("Cookie", "c=1").method(method, HttpRequest.BodyPublishers.ofString(body)).build();
    return HTTP.send(request, HttpResponse.BodyHandlers.ofString()).body();
  }
}
