// Next month's file, after a job.

import { pageData } from "./dom.js";
import { offerDropBox } from "./sending_files.js";

offerDropBox({ job: pageData().job, next_month: "yes" });
