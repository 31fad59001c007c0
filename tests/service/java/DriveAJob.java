import airopt.client.ApiClient;
import airopt.client.api.GateApi;
import airopt.client.api.JobsApi;
import airopt.client.model.*;
import java.nio.file.Files;
import java.util.List;

/** Submits, follows and replans a job. Java's own HttpClient offers HTTP/2 as it does so. */
public class DriveAJob {
  static Job ended(JobsApi jobs, Job job) throws Exception {
    while (job.getFinishedAt() == null) {
      job = jobs.getJob(job.getId(), 30.0, true);
    }
    return job;
  }

  static String gateOf(GateSolution solution) {
    return solution.getPlan().getAssignments().get(0).getGate();
  }

  public static void main(String[] arguments) throws Exception {
    ApiClient client = new ApiClient();
    client.updateBaseUri(arguments[0]);
    JobsApi jobs = new JobsApi(client);
    String text =
        "{\"problem\": {\"gates\": [{\"id\": \"A1\"}], \"flights\": [{\"id\": \"F1\","
            + " \"arrival\": \"2027-03-01T08:00\", \"departure\": \"2027-03-01T09:00\"}]}}";
    GateRequest request = client.getObjectMapper().readValue(text, GateRequest.class);

    Job job = new GateApi(client).submitGateJob(request, "low", "java", List.of("by:java"), null);
    job = ended(jobs, job);
    GateSolution solution = jobs.getSolution(job.getId()).getGateSolution();
    System.out.println(job.getState() + " " + solution.getStatus() + " " + gateOf(solution));
    byte[] workbook = Files.readAllBytes(jobs.getPlan(job.getId(), "xlsx", null).toPath());
    System.out.println(new String(workbook, 0, 2));

    PatchOperation rename =
        new PatchOperation().op(PatchOperation.OpEnum.REPLACE).path("/problem/gates/0/id").value("B1");
    Job replan = ended(jobs, jobs.replanJob(job.getId(), List.of(rename), null, null, null, null, null));
    System.out.println(gateOf(jobs.getSolution(replan.getId()).getGateSolution()));
    System.out.println(replan.getName());

    String later = "{\"name\": \"cost\", \"sense\": \"min\", \"value\": 309690405.14, \"new\": 1}";
    System.out.println(client.getObjectMapper().readValue(later, ObjectiveValue.class).getValue());
  }
}
