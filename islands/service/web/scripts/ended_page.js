// A job that has ended with no plan.

import { pageData } from "./dom.js";
import { offerManaging } from "./managing.js";
import { State } from "./state.js";

const { job } = pageData();
offerManaging(job, new State({ name: job.name }));
