"""What P6 XML calls the tables, columns and codes of an XER file."""

from decoder.formats.planners.constraints import AS_LATE_AS_POSSIBLE, KINDS


def _tags(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


TABLES = {
    "PROJECT": (
        "Project",
        _tags("""proj_id=ObjectId proj_short_name=Id proj_name=Name clndr_id=ActivityDefaultCalendarObjectId
        last_recalc_date=DataDate plan_start_date=PlannedStartDate plan_end_date=MustFinishByDate
        scd_end_date=ScheduledFinishDate external_flag=External priority_num=LevelingPriority"""),
    ),
    "SCHEDOPTIONS": (
        "ScheduleOptions",
        _tags("""sched_calendar_on_relationship_lag=RelationshipLagCalendar level_all_rsrc_flag=LevelAllResources
        sched_use_expect_end_flag=UseExpectedFinishDates sched_lag_early_start_flag=StartToStartLagCalculationType
        ignore_outer_flag=IgnoreOtherProjectRelationships levelprioritylist=PriorityList
        sched_use_project_end_date_for_float=CalculateFloatBasedOnFinishDate"""),
    ),
    "CALENDAR": (
        "Calendar",
        _tags("""clndr_id=ObjectId clndr_name=Name base_clndr_id=BaseCalendarObjectId default_flag=IsDefault
        proj_id=ProjectObjectId clndr_type=Type day_hr_cnt=HoursPerDay week_hr_cnt=HoursPerWeek
        month_hr_cnt=HoursPerMonth year_hr_cnt=HoursPerYear"""),
    ),
    "PROJWBS": ("WBS", _tags("wbs_id=ObjectId parent_wbs_id=ParentObjectId wbs_name=Name wbs_short_name=Code")),
    "RSRC": (
        "Resource",
        _tags("""rsrc_id=ObjectId rsrc_short_name=Id rsrc_name=Name rsrc_type=ResourceType clndr_id=CalendarObjectId
        max_qty_per_hr=MaxUnitsPerTime cost_per_qty=PricePerUnit"""),
    ),
    "SHIFTPER": ("ShiftPeriod", _tags("shift_period_id=ObjectId shift_id=ShiftObjectId shift_start_hr_num=StartHour")),
    "RSRCRATE": (
        "ResourceRate",
        _tags("""rsrc_id=ResourceObjectId start_date=EffectiveDate max_qty_per_hr=MaxUnitsPerTime
        cost_per_qty=PricePerUnit shift_period_id=ShiftPeriodObjectId"""),
    ),
    "TASK": (
        "Activity",
        _tags("""task_id=ObjectId proj_id=ProjectObjectId wbs_id=WBSObjectId clndr_id=CalendarObjectId task_code=Id
        guid=GUID task_name=Name task_type=Type status_code=Status priority_type=LevelingPriority
        target_drtn_hr_cnt=PlannedDuration remain_drtn_hr_cnt=RemainingDuration
        total_drtn_hr_cnt=AtCompletionDuration act_start_date=ActualStartDate act_end_date=ActualFinishDate
        early_start_date=EarlyStartDate early_end_date=EarlyFinishDate start_date=StartDate end_date=FinishDate
        restart_date=RemainingEarlyStartDate reend_date=RemainingEarlyFinishDate
        target_start_date=PlannedStartDate target_end_date=PlannedFinishDate expect_end_date=ExpectedFinishDate
        suspend_date=SuspendDate resume_date=ResumeDate external_early_start_date=ExternalEarlyStartDate
        cstr_type=PrimaryConstraintType cstr_date=PrimaryConstraintDate
        cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate
        target_work_qty=PlannedLaborUnits remain_work_qty=RemainingLaborUnits total_work_qty=AtCompletionLaborUnits
        target_equip_qty=PlannedNonLaborUnits remain_equip_qty=RemainingNonLaborUnits
        total_equip_qty=AtCompletionNonLaborUnits target_work_cost=PlannedLaborCost remain_work_cost=RemainingLaborCost
        total_work_cost=AtCompletionLaborCost target_equip_cost=PlannedNonLaborCost
        remain_equip_cost=RemainingNonLaborCost total_equip_cost=AtCompletionNonLaborCost"""),
    ),
    "TASKPRED": (
        "Relationship",
        _tags("""task_pred_id=ObjectId task_id=SuccessorActivityObjectId pred_task_id=PredecessorActivityObjectId
        proj_id=SuccessorProjectObjectId pred_proj_id=PredecessorProjectObjectId pred_type=Type lag_hr_cnt=Lag"""),
    ),
    "TASKRSRC": (
        "ResourceAssignment",
        _tags("""task_id=ActivityObjectId rsrc_id=ResourceObjectId role_id=RoleObjectId cost_per_qty=PricePerUnit
        remain_qty=RemainingUnits target_qty=PlannedUnits total_qty=AtCompletionUnits
        remain_qty_per_hr=RemainingUnitsPerTime target_qty_per_hr=PlannedUnitsPerTime
        remain_cost=RemainingCost target_cost=PlannedCost total_cost=AtCompletionCost
        remain_drtn_hr_cnt=RemainingDuration relag_drtn_hr_cnt=RemainingLag target_lag_drtn_hr_cnt=PlannedLag
        act_start_date=ActualStartDate act_end_date=ActualFinishDate start_date=StartDate end_date=FinishDate
        restart_date=RemainingStartDate reend_date=RemainingFinishDate target_start_date=PlannedStartDate
        target_end_date=PlannedFinishDate curv_id=ResourceCurveObjectId remain_crv=RemainingCurve
        rollup_dates_flag=DrivingActivityDatesFlag"""),
    ),
    "PROJCOST": (
        "ActivityExpense",
        _tags("""cost_item_id=ObjectId proj_id=ProjectObjectId task_id=ActivityObjectId cost_name=ExpenseItem
        act_cost=ActualCost remain_cost=RemainingCost target_cost=PlannedCost cost_per_qty=PricePerUnit
        target_qty=PlannedUnits"""),
    ),
    "ACTVTYPE": ("ActivityCodeType", _tags("actv_code_type_id=ObjectId actv_code_type=Name")),
    "ACTVCODE": (
        "ActivityCode",
        _tags(
            "actv_code_id=ObjectId actv_code_type_id=CodeTypeObjectId short_name=CodeValue actv_code_name=Description"
        ),
    ),
    "TASKACTV": ("Code", _tags("actv_code_id=ValueObjectId")),
    "UDFTYPE": (
        "UDFType",
        _tags("udf_type_id=ObjectId table_name=SubjectArea udf_type_label=Title logical_data_type=DataType"),
    ),
    "UDFVALUE": ("UDF", _tags("udf_type_id=TypeObjectId udf_text=TextValue")),
}

WORDS = {
    "TT_Task": "Task Dependent",
    "TT_Rsrc": "Resource Dependent",
    "TT_LOE": "Level of Effort",
    "TT_Mile": "Start Milestone",
    "TT_FinMile": "Finish Milestone",
    "TT_WBS": "WBS Summary",
    "TK_NotStart": "Not Started",
    "TK_Active": "In Progress",
    "TK_Complete": "Completed",
    **{kind.p6_code: kind.p6_name for kind in KINDS},
    "CS_ALAP": AS_LATE_AS_POSSIBLE,
    "CA_Project": "Project",
    "TASK": "Activity",
    "FT_TEXT": "Text",
    "PR_FS": "Finish to Start",
    "PR_SS": "Start to Start",
    "PR_FF": "Finish to Finish",
    "PR_SF": "Start to Finish",
    "RT_Labor": "Labor",
    "RT_Equip": "Nonlabor",
    "RT_Mat": "Material",
    "rcal_Predecessor": "Predecessor Activity Calendar",
    "rcal_Successor": "Successor Activity Calendar",
    "rcal_24Hour": "24 Hour Calendar",
    "rcal_ProjDefault": "Project Default Calendar",
}
CODES = {words: code for code, words in WORDS.items()}
